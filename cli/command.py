"""What surrounds every command: signed arguments, notes, failures and exit codes."""

from __future__ import annotations

import io
import logging
import os
import re
import select
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from typer.core import TyperCommand

import stabcat

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

_OPTION = re.compile(r"--[A-Za-z][\w-]*(=.*)?|-o.*|-[A-Za-z]+", re.DOTALL)
# The last of any other option counts, as scripts may expect. Here that would be another result.
_GIVEN_ONCE = {
    "--keep": "list all the qubits in one, as in 1,2,5",
    "--mean-over": "a mean is over one parameter",
}


class Command(TyperCommand):
    """A command whose arguments may start with a minus sign, and that fails in one sentence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        valued = {
            name
            for parameter in self.params
            if not getattr(parameter, "is_flag", True)
            for name in parameter.opts
        }
        if not ctx.resilient_parsing:  # completion needs the words as they were typed
            args = _arguments_last(args, valued)
            options = args[: args.index("--")] if "--" in args else args
            for name in _GIVEN_ONCE:
                if [word.partition("=")[0] for word in options].count(name) > 1:
                    raise stabcat.InputError(f"{name} is given twice; {_GIVEN_ONCE[name]}.")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        # Inside Typer's own handlers, which would turn a closed pipe into a failed check.
        with reporting_failures(), _notes_on_standard_error(), _endings_as_interruptions():
            return super().invoke(ctx)


def _arguments_last(words: list[str], valued: set[str]) -> list[str]:
    """Move the arguments behind `--`, so that "-|0>+|1>" is not taken for an option."""
    options: list[str] = []
    arguments: list[str] = []
    remaining = iter(words)
    for word in remaining:
        if word == "--":
            arguments.extend(remaining)
        elif word in valued:
            value = next(remaining, None)
            if value is None:
                return [word]  # for the parser to say that its value is missing
            options += [word, value]
        elif _OPTION.fullmatch(word):
            options.append(word)
        else:
            arguments.append(word)
    return [*options, "--", *arguments] if arguments else options


def complain(message: str) -> None:
    """Write a note or an error on standard error, with nothing in it that steers a terminal."""
    shown = (
        c if c.isprintable() or c == "\n" else c.encode("unicode_escape").decode() for c in message
    )
    if sys.stderr is not None:
        with suppress(OSError):  # a closed standard error must not end the computation
            print("".join(shown), file=sys.stderr, flush=True)


@contextmanager
def _endings_as_interruptions() -> Iterator[None]:
    """SIGTERM and SIGHUP count as one Ctrl-C, which undoes a transaction and exits with 130."""
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    endings = [number for number in known if is_main and signal.getsignal(number) == signal.SIG_DFL]

    def handle_with(handler: Any) -> None:
        for number in endings:
            signal.signal(number, handler)

    def interrupt(*_: object) -> None:
        handle_with(lambda *_: None)  # a shell or `timeout` passes them on more than once
        raise KeyboardInterrupt

    handle_with(interrupt)
    try:
        yield
    finally:
        handle_with(signal.SIG_DFL)


class _Notes(logging.Handler):
    """Looks standard error up for each note, since a progress bar replaces it for a while."""

    def emit(self, record: logging.LogRecord) -> None:
        complain(record.getMessage())


@contextmanager
def _notes_on_standard_error() -> Iterator[None]:
    logger, handler = logging.getLogger("stabcat"), _Notes()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def keeping_the_exit_code() -> Iterator[None]:
    """Leave the block if a reader such as `head` has gone, which changes no verdict."""
    try:
        yield
    except BrokenPipeError:
        if not _output_is_closed():
            raise
        _drop_unwritten_output()


@contextmanager
def reporting_failures() -> Iterator[None]:
    """Turn each failure that is not a bug into a sentence and an exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            with keeping_the_exit_code():
                yield
        finally:
            if sys.stdout is not None:
                with keeping_the_exit_code():
                    sys.stdout.flush()
    except stabcat.StabcatError as error:
        complain(str(error))
        sys.exit(error.exit_code)
    except OSError as error:
        _drop_unwritten_output()
        complain(_sentence_for(error))
        sys.exit(BAD_INPUT)
    except MemoryError:
        complain("The machine ran out of memory; try fewer qubits or fewer --threads.")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        complain("Interrupted.")
        sys.exit(INTERRUPTED)


def _output_is_closed() -> bool:
    """Whether a broken pipe is standard output, and not a connection that the work needed."""
    if not hasattr(select, "poll"):
        return True
    watcher = select.poll()
    try:
        watcher.register(sys.stdout, select.POLLERR | select.POLLHUP)
    except OSError:  # it is no file
        return False
    return bool(watcher.poll(0))


def _drop_unwritten_output() -> None:
    """Python flushes once more on exit, and would report the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _sentence_for(error: OSError) -> str:
    cause = (error.strerror or str(error)).rstrip(".")
    if error.filename is None:
        return f"Reading or writing failed: {cause}."
    return f"Cannot use {error.filename}: {cause}; fix that or choose another path."
