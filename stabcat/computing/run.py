"""One call's store and folders, and the way from a request to its saved result."""

from __future__ import annotations

import json
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..errors import Interrupted, StoreError
from ..quantities.quantity import LookUp, Quantity, Resources
from ..result_store.certificate import new_certificate
from ..result_store.parameters import Parameters
from ..result_store.provenance import input_of, plain
from ..result_store.result import Result
from ..runtime.deadline import Deadline
from ..runtime.locations import home_folder
from ..runtime.workers import Workers
from ..solvers.answer import Answer
from ..targets.target import Target
from .exactness import ExactInput, solved
from .options import Options, check_options, is_scan, steps_asked
from .results import result_for
from .saved import certificates_for, open_store


@dataclass(frozen=True, eq=False)
class Request:
    """What to compute, on which state, and what its result is filed under."""

    quantity: Quantity
    target: Target
    label: str | None
    parameters: Parameters
    exact: ExactInput


class Run:
    def __init__(self, options: Options) -> None:
        check_options(options)
        self.options, self.is_scan, self.steps = options, is_scan(options), steps_asked(options)
        self.saves, self.reuses = options.get("save", True), not options.get("fresh")
        self.home = home_folder(options.get("home"))
        self.store = open_store(options.get("home"), options.get("db"))

    @property
    def look_up(self) -> LookUp | None:
        return partial(certificates_for, self.store) if self.reuses else None

    def compute_on(self, workers: Workers, request: Request, previous: Result | None) -> Result:
        """Solve with all the workers, and save."""
        quantity = request.quantity
        quantity.prepare()
        exact = request.exact.to_prove
        with Deadline(quantity.seconds_allowed) as deadline:
            resources = Resources(workers, deadline, self.home, self.saves, self.look_up, previous)
            answer = solved(quantity, request.target, exact, resources)
            result = self.result_of(request, answer, deadline.elapsed)
            self.keep_results([result])
        if deadline.interrupted:
            raise Interrupted(result)
        return result

    def result_of(self, request: Request, answer: Answer, seconds: float) -> Result:
        quantity, target, project = request.quantity, request.target, self.options.get("project")
        certificate = new_certificate(
            quantity.name, target.state, answer, quantity.settings(), seconds, quantity.is_whole
        )
        result = result_for(quantity, certificate, target.core)
        names = {"project": None if project is None else str(project), "label": request.label}
        return replace(
            result,
            provenance=result.provenance | plain(input_of(target) | names),
            parameters=request.parameters,
            gate=target.gate,
            counts=target.counts,
            reused=answer.is_reused and not quantity.exact,
        )

    def keep_results(self, results: list[Result]) -> None:
        """Save them in one transaction, unless nothing is to be saved."""
        if self.saves and results:
            try:
                self.store.save_all(results)
            except StoreError as error:
                raise StoreError(_with_rescue(error, results)) from None


def _with_rescue(error: StoreError, results: list[Result]) -> str:
    """A result may have cost hours, so it goes to a file if the store has failed meanwhile."""
    subject = "the result is" if len(results) == 1 else f"{len(results)} results are"
    for folder in (Path(), Path(tempfile.gettempdir())):
        path = folder / f"stabcat-result-{results[0].id}.json"
        try:
            path.write_text("".join(json.dumps(each.to_json()) + "\n" for each in results), "utf-8")
        except OSError:
            with suppress(OSError):
                path.unlink()
        else:
            return f"{str(error).rstrip('.')}; {subject} in {path} instead."
    return str(error)
