"""The points of a batch or a scan: each state, with the label and parameters that it gets."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Set, Sized
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, StabcatError
from ..quantities.quantity import Quantity
from ..reading.limits import quoted
from ..result_store.parameters import Parameters, checked_parameters
from ..runtime.reporting import note
from ..targets.noise import Noise
from ..targets.step import Step
from ..targets.target import Target
from .exactness import ExactInput
from .inputs import check_named_size, job_on, read_input, refuse_counts
from .options import reads_stacks
from .run import Request, Run

Point = Request | StabcatError


class _State(NamedTuple):
    """As it was read, before any noise, with the parameters that its file gave it."""

    target: Target | StabcatError
    label: Any = None
    parameters: Mapping[str, Any] = {}


def points_of_one(run: Run, quantity: Quantity, state: Any) -> list[Point]:
    """The scan that one input stands for. An input that cannot be read at all is an error."""
    if run.is_scan:
        return _points(run, quantity, _states_in(run, quantity, state, None))
    [steps], label = run.steps, run.options.get("label")
    parameters = _with_noise(checked_parameters(run.options.get("parameters")), steps)
    return [
        _point(quantity, _states_in(run, quantity, state, None)[0].target, steps, label, parameters)
    ]


def points_of_each(run: Run, quantity: Quantity, inputs: Any) -> Iterable[list[Point]]:
    """The points in order: all at once, or input by input if they come from a generator."""
    if run.is_scan and _is_one_input(inputs, run):
        return [points_of_one(run, quantity, inputs)]
    if isinstance(inputs, str | bytes | os.PathLike) or not isinstance(inputs, Iterable):
        raise InputError("A batch is a list of states; put a single state in square brackets.")
    if isinstance(inputs, Mapping) and run.options.get("label") is not None:
        raise InputError("The keys of a mapping are the labels, so leave out `label`.")
    if isinstance(inputs, Mapping):
        refuse_counts(inputs, run.options, "put it in square brackets")
    columns = [run.options.get("label"), *_given_parameters(run).values()]
    labelled = inputs.items() if isinstance(inputs, Mapping) else ((None, one) for one in inputs)
    groups = (_states_or_error(run, quantity, one, label) for label, one in labelled)
    on_cluster = run.options.get("scheduler") is not None
    if isinstance(inputs, Sized) or on_cluster or any(map(_is_column, columns)):
        return [_points(run, quantity, [state for group in groups for state in group])]
    _points(run, quantity, [_State(InputError())])  # a bad parameter is refused before any work
    return (_points(run, quantity, group) for group in groups)


def _is_one_input(inputs: Any, run: Run) -> bool:
    """With `each`, a list of files is several stacks, and any other list is one."""
    if isinstance(inputs, str | bytes | os.PathLike) or not isinstance(inputs, Iterable):
        return True
    if not reads_stacks(run.options) or not isinstance(inputs, Sized):
        return False
    entries = inputs.values() if isinstance(inputs, Mapping) else inputs
    is_plain = isinstance(inputs, list | tuple | Mapping)
    return not (is_plain and all(isinstance(entry, str | os.PathLike) for entry in entries))


def _states_or_error(run: Run, quantity: Quantity, one: Any, label: Any) -> list[_State]:
    try:
        return _states_in(run, quantity, one, label)
    except StabcatError as error:
        return [_State(error)]


def _states_in(run: Run, quantity: Quantity, one: Any, label: Any) -> list[_State]:
    if not reads_stacks(run.options):
        check_named_size(quantity, one, run.options)
        return [_State(read_input(one, run.options), label)]
    refuse_counts(one, run.options, "leave out --each")
    from ..targets.stacks import load_stack  # the readers take a while to import

    by_column, counts_qubits = (
        bool(run.options.get("each_column")),
        run.options.get("keep") is not None,
    )
    reading = run.options.get("endian"), run.options.get("read_as"), counts_qubits
    targets, columns = load_stack(one, by_column, *reading, repair=bool(run.options.get("repair")))
    if columns.get("index") == list(range(len(targets))):
        del columns["index"]
    taken = {"index", *_given_parameters(run), *_with_noise({}, run.steps[0])}
    for name in sorted(taken & set(columns)):
        free = f"{name}_in_file"
        note(f"The parameter {quoted(name)} is taken, so the input's own is {quoted(free)}.")
        columns[free] = columns.pop(name)
    columns = {"index": list(range(len(targets))), **columns}
    return [
        _State(target, label, {k: v[place] for k, v in columns.items() if v[place] is not None})
        for place, target in enumerate(targets)
    ]


def _points(run: Run, quantity: Quantity, states: list[_State]) -> list[Point]:
    """State by state, and for each the strengths of noise in order."""
    repeats, given = len(run.steps), _given_parameters(run)
    if reads_stacks(run.options) and "index" in given:
        raise InputError("--each sets the parameter 'index'; give yours another name.")
    if isinstance(run.options.get("label"), Mapping | Set):
        raise InputError("Give the labels as a list, or a mapping from labels to states.")
    labels = _spread(run.options.get("label"), "labels", states, repeats)
    columns = {
        name: _spread(values, f"values of the parameter {quoted(name)}", states, repeats)
        for name, values in given.items()
    }
    points: list[Point] = []
    for state in states:
        for steps in run.steps:
            own = {name: values[len(points)] for name, values in columns.items()}
            parameters = _with_noise(checked_parameters({**state.parameters, **own}), steps)
            label = labels[len(points)] if state.label is None else state.label
            points.append(_point(quantity, state.target, steps, label, parameters))
    return points


def _point(
    quantity: Quantity,
    target: Target | StabcatError,
    steps: tuple[Step, ...],
    label: Any,
    parameters: Parameters,
) -> Point:
    if isinstance(target, StabcatError):
        return target
    try:
        name = None if label is None else str(label)
        circuit = target.transcript and target.transcript.run
        target = replace(target, circuit_name=getattr(circuit, "name", None))
        quantity, target = job_on(quantity, target, steps)
        exact = ExactInput(quantity, target)
        return Request(quantity, exact.target(), name, parameters, exact)
    except StabcatError as error:
        return error


def _given_parameters(run: Run) -> Mapping[str, Any]:
    given = run.options.get("parameters")
    return given if isinstance(given, Mapping) else checked_parameters(given)


def _with_noise(parameters: Parameters, steps: tuple[Step, ...]) -> Parameters:
    """The strengths are called noise, noise_2 and so on."""
    strengths = (step.strength for step in steps if isinstance(step, Noise))
    own = {"noise" + f"_{k}" * (k > 1): strength for k, strength in enumerate(strengths, 1)}
    if taken := own.keys() & parameters.keys():
        raise InputError(f"--noise sets the parameter {min(taken)!r}; give yours another name.")
    return parameters | own


def _is_column(value: Any) -> bool:
    return np.iterable(value) and not isinstance(value, str | bytes | Mapping | Set)


def _spread(value: Any, what: str, states: list[_State], repeats: int) -> list[Any]:
    """An entry for each point, from one for all, one for each state or one for each point."""
    count = len(states) * repeats
    if not _is_column(value):
        return [value] * count
    entries = list(value)
    if len(entries) == len(states):
        return [entry for entry in entries for _ in range(repeats)]
    if len(entries) == count:
        return entries
    for state in states:
        if isinstance(state.target, StabcatError) and not state.parameters and len(states) == 1:
            raise state.target
    there = f"There are {len(states)} states" if len(states) != 1 else "There is 1 state"
    there += f" at {repeats} strengths of noise" * (repeats > 1)
    own = dict.fromkeys(name for state in states for name in state.parameters)
    beside = f"; the states already have {', '.join(map(quoted, own))}" * bool(own)
    raise InputError(
        f"{there} but {len(entries)} {what}, so give one for each state or one for all{beside}."
    )
