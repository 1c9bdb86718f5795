"""Running a computing command on one state or many, printing, and choosing the exit code."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, cast

from typer import Exit

import stabcat
from stabcat import Interrupted, ProofError, StabcatError

from .command import FAILED, INTERRUPTED, complain, keeping_the_exit_code
from .options import format_or_json

_TERMS_AT_A_GLANCE = 16

Fault = Callable[[str, Any], str | None]
"""What is wrong with the result for a named state, if anything is."""


def uncertified(name: str, result: Any) -> str | None:
    if result.statistics and result.statistics.get("consistent") is False:
        return f"No one state explains the counts in {name}, so they give no bound."
    if result.certified or not stabcat.measures()[result.quantity].certifies:
        return None
    return f"{name} is not certified: the bounds hold, but they have not met."


def is_one_state(states: list[str], options: dict[str, Any]) -> bool:
    return len(states) == 1 and not _is_scan(options)


def _is_scan(options: dict[str, Any]) -> bool:
    return options["each"] or options["each_column"] or ".." in "".join(options["noise"] or ())


def compute(
    function: Callable[..., Any],
    states: list[str],
    options: dict[str, Any],
    fault: Fault = uncertified,
) -> None:
    """Call a measure, or scan with it, and exit with the worst code."""
    json, format = options.pop("json"), options.pop("format")
    format_or_json(format, json)
    names = None if _is_scan(options) else [_as_asked(state, options) for state in states]
    report = _Report(json, format, fault, names)
    if is_one_state(states, options):
        report.one(lambda: function(states[0], **options), options["save"])
    else:
        report.many(cast(Any, stabcat.scan(function, states, **options)))
    raise Exit(max(report.codes, default=0))


def _as_asked(state: str, options: dict[str, Any]) -> str:
    """A reused result may have been saved under another name."""
    keep = f" --keep {options['keep']}" if options["keep"] else ""
    return state + keep + "".join(f" --noise {noise}" for noise in options["noise"] or ())


@dataclass
class _Report:
    """`names` is None for a scan, whose results and errors name their own states."""

    json: bool
    format: StrEnum | None
    fault: Fault
    names: list[str] | None
    codes: list[int] = field(default_factory=list)
    last_complaint: str | None = None
    has_said_what_about: bool = False

    def one(self, call: Callable[[], Any], is_saved: bool) -> None:
        assert self.names is not None
        unproved = None
        try:
            result, interrupted = call(), False
        except ProofError as error:
            result, interrupted, unproved = error.result, False, error
        except Interrupted as interruption:
            result, interrupted = interruption.result, True
        with keeping_the_exit_code():
            if self.json:
                stabcat.report(result, "json")
            elif self.format:
                stabcat.report([result], self.format, names=self.names)
            else:  # terms that were not saved cannot be shown later
                self.has_said_what_about = True
                limit = _TERMS_AT_A_GLANCE if is_saved else None
                stabcat.report(result, limit=limit, names=self.names)
        if interrupted:
            complain("Interrupted; this is the best result so far.")
            raise Exit(INTERRUPTED)
        self._judge(self.names[0], unproved or result)

    def many(self, outcomes: Generator[Any, None, None]) -> None:
        """Print whatever was finished, however the batch ends."""
        finished: list[Any] = []
        names: list[str | None] = []

        def take(outcome: Any) -> None:
            name = self.names and self.names[len(self.codes)]
            self._judge(name or None, outcome)
            if isinstance(outcome, ProofError):
                outcome = outcome.result
            elif isinstance(outcome, StabcatError):
                return
            if self.json:
                stabcat.report(outcome, "json")
            else:
                finished.append(outcome)
                names.append(name or None)

        try:
            with keeping_the_exit_code(), closing(outcomes):  # they may hold a cluster
                for outcome in outcomes:
                    take(outcome)
        except Interrupted as interruption:
            take(interruption.result)
            raise
        finally:
            if finished:
                with keeping_the_exit_code():
                    stabcat.report(finished, self.format, names=names)

    def _judge(self, name: str | None, outcome: Any) -> None:
        complaint: str | None
        if isinstance(outcome, StabcatError):
            complaint, code = str(outcome), outcome.exit_code
            if name and not _mentions(complaint, name):
                complaint = f"{name}: {complaint}"
        else:
            complaint = self.fault(name or outcome.provenance.get("input"), outcome)
            code = FAILED if complaint else 0
            if (about := outcome.provenance.get("about")) and not self.has_said_what_about:
                complain(f"A result for a matrix is about {about}.")
                self.has_said_what_about = True
        self.codes.append(code)
        if complaint and complaint != self.last_complaint:  # as at each strength of noise
            complain(complaint)
            self.last_complaint = complaint


def _mentions(message: str, state: str) -> bool:
    return state.partition(" --")[0] in (word.strip("'\".,:;") for word in message.split())
