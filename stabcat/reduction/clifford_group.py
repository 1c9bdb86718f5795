"""The Cliffords that fix a vector, in whatever frame: the search from a state to itself.

Those that fix the first k Paulis of the search's basis make a chain of subgroups, whose coset
representatives are the levels of a `Group`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..stabiliser.density import distance_between
from .cliffords import Clifford
from .colours import marked, refine, with_colour
from .equivalence import QUICK, Budget, Pattern
from .group import Group, Operation
from .realness import ROUNDING

# Each is a dense matrix, so a large group gives way to a subgroup.
_MOST_OPERATIONS = 40


def clifford_group(core: np.ndarray) -> Group:
    """For a unit vector with no stabilisers. It is a real group if the vector has a real dtype.

    >>> clifford_group(np.array([1, 1, 1, -1j]) / 2).order  # half of them conjugate
    48
    """
    is_real, pattern = not np.iscomplexobj(core), Pattern(core, ROUNDING)
    levels: list[list[Clifford]] = []
    # Only a Pauli that shares its size |<P>| can move. Small sizes are often shared by chance.
    largest = pattern.cells[-len(core) :]
    if (np.diff(largest[largest > 0]) == 0).any():
        for level in _chain(pattern):
            if len(level) + sum(map(len, levels)) > _MOST_OPERATIONS:
                break
            levels.append(level)
        else:
            if not is_real and (
                mirror := pattern.conjugate.match(pattern.spectrum, QUICK).clifford
            ):
                levels.append([Clifford(mirror.tableau, conjugates=True)])
    operations = (tuple(_fixing(clifford, core) for clifford in level) for level in levels)
    group = Group(len(core), is_real, tuple(operations))
    return group if not levels or group.fixes(group.probe) else Group(len(core), is_real)


def _chain(pattern: Pattern) -> Iterator[list[Clifford]]:
    """The levels from the smallest subgroup up, for as long as the budget lasts."""
    colours, fixed, forks = pattern.colours(pattern.spectrum), tuple[int, ...](), []
    while (level := pattern.level(len(fixed))).pauli:
        refine(colours, level.rounds)
        if len(candidates := with_colour(colours, level.colour).tolist()) > 1:
            forks.append((colours, fixed, level.pauli, candidates))
        colours, fixed = marked(colours, level.pauli), (*fixed, level.pauli)
    generators, budget, state = list[Clifford](), Budget(QUICK), pattern.spectrum.state
    while forks:
        colours, fixed, pauli, candidates = forks.pop()
        orbit = {pauli: Clifford.permuting(range(pattern.n))}
        for image in candidates:
            if image in orbit or not budget.spend(colours):
                continue
            for images in pattern.completions(marked(colours, image), (*fixed, image), budget):
                generators.append(pattern.clifford(images))
                if distance_between(generators[-1](state), state) > ROUNDING:
                    return
                _close(orbit, generators)
                break
            if len(orbit) > _MOST_OPERATIONS:
                return
        if budget.paulis < 0:
            return
        if len(orbit) > 1:
            yield list(orbit.values())[1:]


def _close(orbit: dict[int, Clifford], generators: list[Clifford]) -> None:
    """Add the images of the Paulis in an orbit, each with a Clifford that leads there."""
    waiting = list(orbit)
    for pauli in waiting:
        for generator in generators:
            if (image := int(generator.on_paulis(np.array([pauli]))[0])) not in orbit:
                orbit[image] = Clifford(generator.on_paulis(orbit[pauli].tableau))
                waiting.append(image)


def _fixing(clifford: Clifford, core: np.ndarray) -> Operation:
    clifford = replace(clifford)  # whose own matrix is then not kept
    matrix = np.sign(np.vdot(clifford(core), core)) * clifford.matrix
    matrix = matrix if np.iscomplexobj(core) else matrix.real.copy()
    return Operation(np.arange(len(core)), conjugates=clifford.conjugates, matrix=matrix)
