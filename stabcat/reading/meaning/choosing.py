"""Which variable holds the states, and what the others say about them."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...runtime.reporting import note
from ..columns.headings import (
    names_angles,
    names_no_state,
    names_state,
    names_weights,
    part_keys,
    role_of,
    stem_of,
)
from ..document import Table, Variable
from ..limits import quoted
from ..normalising import is_state_length
from ..source import Claim, Source
from .claims import claims_in, claims_of_key, claims_of_name, kind_of_key
from .parameters import listed
from .shapes import is_state_shape
from .variables import Found, Wholes, last_name, loaded, steps_of, wholes_of

_NAMES_STATES = re.compile(r"(?i)state|psi|ψ|rho|ρ|vec|ket|ampl|wave|density|target|^dms?$")  # noqa: RUF001
_NAMES_LABELS = re.compile(
    r"(?i)bits?_?(strings?)?|basis(_?states)?|labels?|ind(ex|ices)|rows?|cols?|config\w*|occup\w*"
)
_NAMES_NO_PROSE = re.compile("(?i)qasm|circuit|backend|device")
_NAMES_SETTINGS = re.compile("meta|param|config|info|setting|attr|header|system|model|option")


class Choice(NamedTuple):
    """The variable that holds the states, made of the `paths`, and those that lie `beside` it."""

    name: str
    variable: Variable
    paths: list[str]
    beside: Found
    source: Source


def choose(found: Found, source: Source) -> Choice:
    """The variable that the user names, or the only one that can hold the states."""
    visible = {p: v for p, v in found.items() if not v.is_remark or role_of(last_name(p)) == "bits"}
    named, source = _narrowed(visible, source)
    is_named = len(named) < len(visible)
    wholes = wholes_of(named, source)
    if not wholes:
        raise InputError(f"{source} holds no array of numbers.")
    if len(wholes) > 1:
        source.check_names_used(list(named)[:20])
    name = _only_one(wholes, source) if len(wholes) > 1 else next(iter(wholes))
    variable, paths = wholes[name]
    own = last_name(paths[0])
    if len(paths) == 1 and role_of(own) in ("re", "im") and not is_named:
        halves = [
            path for path in found if {role_of(last_name(path)), role_of(own)} == {"re", "im"}
        ]
        if halves or role_of(own) == "im":
            raise source.fault(f"has no other part of the same shape as {quoted(own)}")
    if len(paths) > 1 and source.columns == ("re", "im"):
        source.used.update(source.columns)
        source = replace(source, words=tuple(w for w in source.words if w not in source.columns))
    home = steps_of(paths[0])[:-1]
    beside = {p: v for p, v in found.items() if p not in paths and _lies_near(steps_of(p), home)}
    names = [last_name(name), *(step for step in home[-1:] if not names_no_state(step))]
    claims = [claim for step in names for claim in claims_of_name(step)]
    if is_named or source.transcript.format_name == "xlsx":  # a sheet is named after the experiment
        claims = [claim for claim in claims if claim.kind not in ("other", "quantity", "conjugate")]
    elif len(paths) == 1 and role_of(own) in ("abs", "phase", "degrees"):
        claims.append(Claim("quantity", False, f"calls its numbers {quoted(own)}"))
    for path in paths:
        claims += [c for key, value in found[path].attributes.items() for c in _claims(key, value)]
    for path, other in beside.items():
        key = last_name(path).lstrip("@")
        is_parameter = source.each and other.length > 1 and kind_of_key(key) != "shape"
        is_text = other.is_remark and set(other.shape) <= {1}
        if (is_text or kind_of_key(key)) and math.prod(other.shape) <= 64 and not is_parameter:
            claims += _claims(key, loaded(other))
    part = last_name(name) if paths == [name] else ""
    return Choice(
        name, variable, paths, beside, replace(source.hearing(claims), part=part or source.part)
    )


def _claims(key: str, value: Any) -> list[Claim]:
    claims = [] if isinstance(value, Table) else list(claims_of_key(key, value))
    text = value.ravel()[0] if isinstance(value, np.ndarray) and value.size == 1 else value
    is_prose = isinstance(text, str) and re.search("[ ,]", text) and not _NAMES_NO_PROSE.search(key)
    return claims + list(claims_in(text[:2000]) if is_prose else ())


def _lies_near(steps: tuple[str, ...], home: tuple[str, ...]) -> bool:
    """Whether a variable is in the state's own group, in one around it, or in their settings."""
    group = steps[:-1]
    while group and group != home[: len(group)] and _NAMES_SETTINGS.search(group[-1]):
        group = group[:-1]
    return group == home[: len(group)]


def _narrowed(found: Found, source: Source) -> tuple[Found, Source]:
    """The variables that the user's words name, by a whole path, by its start or by its end."""
    if len(source.words) > 1 and set(source.words) <= set(found):
        return {word: found[word] for word in source.words}, replace(source, words=())
    # "re" is a column, unless it stands alone and a variable has just that name.
    names = [path for path in found if len(source.columns) < 2 or path not in source.columns]
    exact, rest = source.chosen(names)
    if exact is not None:
        return {exact: found[exact]}, rest
    for word in source.names:
        steps = steps_of(word)
        ends = (slice(None), slice(len(steps)), slice(-len(steps), None))
        choices = [[path for path in found if steps_of(path)[end] == steps] for end in ends]
        choices.append([path for path in found if stem_of(path) == word != path])
        if paths := next(filter(None, choices), None):
            found, (_, source) = {path: found[path] for path in paths}, source.chosen([word])
    exact, rest = source.chosen(last_name(path) for path in found if "," in path)
    if exact is not None:
        return {path: v for path, v in found.items() if last_name(path) == exact}, rest
    return found, source


def _only_one(wholes: Wholes, source: Source) -> str:
    names = [n for n in wholes if len(wholes[n][1]) > 1 or not _describes(last_name(n))]
    names = names or list(wholes)
    states = {name: wholes[name][0] for name in names if not names_no_state(last_name(name))}
    if source.each:
        likely = _stacks_among(states, source)
    else:
        likely = _preferred(_states_among(states), wholes) or names
    if not likely:
        raise source.fault(f"has no array of several states, only {listed(wholes)}")
    if len(likely) > 1:
        raise source.ambiguous({name: quoted(name) for name in likely[:20]})
    if not source.each and (others := [name for name in names if name != likely[0]]):
        note(f"Read {quoted(likely[0])} from {source}, and passed over {listed(others)}.")
    return likely[0]


def _describes(name: str) -> bool:
    return bool(_NAMES_LABELS.fullmatch(name) or kind_of_key(name))


def _stacks_among(found: Found, source: Source) -> list[str]:
    wide = [name for name, v in found.items() if v.is_cells or (v.shape and not v.length)]
    wide = wide or [name for name, variable in found.items() if len(variable.shape) > 1]
    end = 0 if source.each == "column" else -1
    shaped = [n for n in wide if found[n].is_cells or is_state_length(found[n].shape[end])]
    named = [name for name in wide if _NAMES_STATES.search(last_name(name))]
    # Where the array called "states" has the wrong shape, no other may stand in for it.
    return [name for name in named if name in shaped] or named or shaped or wide


def _states_among(found: Found) -> list[str]:
    shaped = [name for name, variable in found.items() if is_state_shape(variable.shape)]
    # Counts or probabilities that were saved beside a state are no rival to it.
    shaped = [name for name in shaped if not names_weights(last_name(name))] or shaped
    named = [name for name in found if _NAMES_STATES.search(last_name(name))]
    if set(named) & set(shaped):
        return shaped
    return shaped + [name for name in named if math.prod(found[name].shape) > 2]


def _preferred(likely: list[str], wholes: Wholes) -> list[str]:
    """Variables that go together come first, unless only another is named as a state."""
    depth = min((len(steps_of(wholes[name][1][0])) for name in likely), default=0)
    top = [name for name in likely if len(steps_of(wholes[name][1][0])) == depth]
    first = [name for name in top if len(wholes[name][1]) > 1]
    first = first or [name for name in top if last_name(name).lower() == "amplitudes"]
    if len(first) != 1:
        return likely
    own = [*map(last_name, wholes[first[0]][1])]
    is_named = any(map(names_state, own)) or (part_keys(own) and all(stem_of(n) == n for n in own))
    is_rivalled = any(names_state(last_name(name)) for name in likely if name != first[0])
    is_half = len(own) == 1 and any(
        names_angles(name) or re.fullmatch(f"{re.escape(own[0])}_?[iI]", name)
        for name in map(last_name, likely)
    )
    return likely if is_half else first if is_named or not is_rivalled else likely
