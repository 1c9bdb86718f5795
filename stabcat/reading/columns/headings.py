"""What the heading of a column, or a key in JSON, says that it holds."""

from __future__ import annotations

import re
from functools import lru_cache

_WEIGHTS = r"prob\w*|counts?"
# The first pattern that matches a word of the heading decides: "amplitude_re" is a real part.
_ROLES = {
    "skip": rf"{_WEIGHTS}|notes?|comments?|remarks?|description|err|errors?|std|uncertainty",
    "re": r"re|real\w*|reals?part|r[ée]el\w*",
    "im": r"im|imag(?!e)\w*",
    "degrees": r"deg|degrees?|°",
    "phase": r"phases?|arg|argument|angle|rad|radians?",
    "sign": r"signs?|angles|args",
    "abs": r"abs|absolute|mag|magnitudes?|modulus",
    "amplitude": r"amp|amps|ampl\w*|coef\w*|values?|val|complex",
    "bits": r"bits?|bit ?strings?|bitstr|binary|basis|kets?|labels?|outcomes?|strings?",
    "index": r"index|indices|idx|ind|id|no|nr|row|position|unnamed|#",
}
# These name a column only when nothing else in the header says more.
_VAGUE = re.compile(r"psi|ψ|state|states|statevector|vector|[ikn]")
_MORE_WEIGHTS = re.compile(
    rf"{_WEIGHTS}|shots|hist|histogram|populations?|quasi\w*|occurrences|freqs?|frequenc\w+"
)
_STATE = re.compile(r"amps?|ampl\w*|psi|ψ|states?|statevector|wavefunction|ket")
_AMPLITUDES = re.compile(r"amps?|ampl\w*|coef\w*|re|real|psi|ψ|statevector|wavefunction")
# And these only as a pair.
_WITH_AMPLITUDES = {"bits", "index", "row", "phase", "degrees", "sign"}
_RADIUS = re.compile(r"(?i)(?:a|r|\\?rho|ρ|mod|radius|norm)(?:_\w| ?[(\[].*)?|\|.+\|")  # noqa: RUF001
_AXES = [("rows?", "col|cols|columns?"), ("i", "j"), ("m", "n"), ("r", "c"), ("bra|ket", "bra|ket")]
_DENSITY = re.compile(r"rhos?|ρ|dms?|rdms?|densitymatrix|densmat|density")  # noqa: RUF001
_NO_STATE = re.compile(
    r"ham|hamiltonians?|unitar(?:y|ies)|gates?|kraus|choi|chi|projectors?|povms?|operators?|ops"
    r"|observables?|witness|energies|(?:eig|eigen|e)val(?:ue)?s?|spectrum|diag|diagonal|times"
    r"|params|parameters|angles|thetas|bloch|stokes|paulis?|expectations?|expvals?|schmidt"
    r"|correlations?|covariance|wigner|mps|bra|samples|measurements?|singular"
)
_ANGLE = re.compile(r"\\?(?:var)?(?:theta|phi|θ|φ)(?![a-z0-9]).*", re.IGNORECASE)


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    """A word of `--read-as`, "vague" for a heading that fits labels and amplitudes, or None.

    >>> [role_of(heading) for heading in ("Re(psi)", "ampImag", "Basis state", "psi", "x")]
    ['re', 'im', 'bits', 'vague', None]
    """
    words = _words_of(heading)
    if re.search(r"(\^|\*\*)\s*[({]?2|abs2|squared?\b|(?<![a-z])sq\b", _spaced(heading)):
        return "skip"
    for role, pattern in _ROLES.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return "abs" if role == "amplitude" and heading.count("|") == 2 else role
    return "vague" if words and all(map(_VAGUE.fullmatch, words)) else None


def _spaced(heading: str) -> str:
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading[:200]).lower()


def _words_of(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|[#°]", _spaced(heading))


def roles_of(headings: list[str]) -> list[str | None]:
    """The role of each heading, where r and theta mean something only beside one another.

    >>> roles_of(["r", "theta"]), roles_of(["psi", "phi"])
    (['abs', 'phase'], ['vague', None])
    """
    roles = [role_of(heading) for heading in headings]
    bare = [re.sub(r"[\W_]|index|idx|label|state|bits", "", name.lower()) for name in headings]
    for patterns in _AXES:
        rows, columns = ([k for k, b in enumerate(bare) if re.fullmatch(p, b)] for p in patterns)
        if rows and columns and len({*rows, *columns}) == 2:
            roles[rows[0]], roles[columns[-1]] = "row", "column"
    polar = [
        "abs"
        if role in (None, "vague") and _RADIUS.fullmatch(name)
        else role or ("phase" if _ANGLE.fullmatch(name) else None)
        for role, name in zip(roles, headings, strict=True)
    ]
    has_angle = polar.count("phase") + polar.count("degrees") == 1
    return polar if has_angle and polar.count("abs") == 1 and "amplitude" not in roles else roles


def names_amplitudes(heading: str) -> bool:
    """Whether a name says that its numbers are amplitudes, which "value" and "state" do not."""
    return any(map(_AMPLITUDES.fullmatch, _words_of(heading)))


def names_density(name: str) -> bool:
    return any(map(_DENSITY.fullmatch, _words_of(name)))


@lru_cache(maxsize=1024)
def names_no_state(name: str) -> bool:
    """Whether a name says that its numbers are something else, as "energies" and "povm" do."""
    words = _words_of(name)
    is_a_state = any(map(_STATE.fullmatch, words[:1] + words[-1:])) or names_density(name)
    is_a_state &= not re.search("(?i)proj|povm|diag", name)
    is_measured = re.fullmatch("(?i)energy|fidelity|entropy|magneti[sz]ation", name)
    return bool(is_measured) or (any(map(_NO_STATE.fullmatch, words)) and not is_a_state)


def names_angles(name: str) -> bool:
    return bool(_ANGLE.fullmatch(name)) or role_of(name) in ("phase", "degrees", "sign")


def names_state(name: str) -> bool:
    return any(map(_STATE.fullmatch, _words_of(name)))


def names_both_parts(headings: list[str]) -> bool:
    """Whether every heading is known, and two of them are the halves of a complex number."""
    roles = set(roles_of(headings))
    halves = ({"re", "im"}, {"abs", "phase"}, {"abs", "degrees"})
    return None not in roles and any(half <= roles for half in halves)


def stem_of(name: str) -> str:
    """The name of the array of which this may be a part.

    >>> [stem_of(name) for name in ("psi_re", "psi/imag", "Im_psi", "measure", "re")]
    ['psi', 'psi', 'psi', 'measure', 're']
    """
    return re.sub(r"(?i)[_./](?:re|real|im|imag)$|^(?:re|real|im|imag)_", "", name)


@lru_cache(maxsize=1024)
def names_weights(heading: str) -> bool:
    """Whether a name says that its numbers are shot counts or probabilities."""
    words = [word for word in _words_of(heading) if not word.startswith("proble")]
    return any(map(_MORE_WEIGHTS.fullmatch, words)) and "ampl" not in heading.lower()


def part_keys(keys: list[str]) -> tuple[str, str] | None:
    """The keys of the real and the imaginary part, if there is just one of each."""
    real, imaginary = ([key for key in keys if role_of(key) == role] for role in ("re", "im"))
    return (real[0], imaginary[0]) if len(real) == len(imaginary) == 1 else None


def table_keys(lengths: dict[str, int]) -> list[str]:
    """The keys of a list of amplitudes and of the labels or phases that go with it, if any do."""
    roles = dict(zip(lengths, roles_of(list(lengths)), strict=True))
    sizes = {lengths[key] for key, role in roles.items() if role in ("amplitude", "abs", "re")}
    keys = [key for key in lengths if {lengths[key]} == sizes and roles[key] not in (None, "vague")]
    return keys if {roles[key] for key in keys} & _WITH_AMPLITUDES else []
