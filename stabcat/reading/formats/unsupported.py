"""Languages of circuits that are not read, so that the refusal can say what the file is."""

from __future__ import annotations

import re

from ..source import Source

_LANGUAGES = {
    "a Quil program": r"(?m)^\s*(?:DECLARE \w+ [A-Z]+|DEF(?:GATE|CIRCUIT) |PRAGMA |MEASURE [0-9]"
    r"|(?:R[XYZ]|C?PHASE)\([^()\n]+\) [0-9]|(?:CCNOT|DAGGER|CONTROLLED) )",
    "a circuit in the .qc format": r"(?ms)^\.v\s.*^BEGIN",
}
_CIRCUIT_KEYS = re.compile(
    r'"(?:cirq_type|braketSchemaHeader)"'
    r'|"(?:cols|gates|circuit|commands|instructions|operations|moments|ops)"\s*:\s*\[\s*[\[{]'
)
_STATE_KEYS = re.compile(r'(?i)"\w*(?:state|vector|ampl|psi|rho|density|real)\w*"\s*:\s*[\[{]')


def read(text: str, source: Source) -> None:
    named = [name for name, mark in _LANGUAGES.items() if re.search(mark, text[:100_000])]
    is_json = re.match(r"\s*[\[{]", text) and _CIRCUIT_KEYS.search(text, 0, 100_000)
    if is_json and not (_STATE_KEYS.search(text) or '"provenance"' in text):
        named.append("a circuit in JSON")
    if named:
        raise source.fault(f"is {named[0]}, which stabcat does not read; save it as OpenQASM")
