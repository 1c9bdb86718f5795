"""A decomposition as a formula for a paper."""

from __future__ import annotations

from math import isqrt
from typing import Any

from ..quantities.registry import quantity_named
from ..result_store.result import Result
from .exact_values import RECOGNISED
from .summary import headline, term_meaning
from .terminal import printable

_DIGITS = 10
_LETTERS_A_LINE = 48


def latex_formula(result: Result) -> str:
    """An `align*` (from amsmath) with a term a line, each ket named by its generators."""
    quantity = quantity_named(result.quantity)
    target, term_form, legend = r"|\psi\rangle", "{}", ""
    if quantity.weighs_projectors(result):
        target = r"\rho"
        term_form = (r"\overline{{\Pi}}" if result.symmetry else r"\Pi") + r"\big({}\big)"
        legend = f"% With Pi, a term is {term_meaning(result)}.\n"
    if result.core:
        legend += f"% This is the {result.n}-qubit core of a state of {result.core['n']} qubits.\n"
    coefficients = [_coefficient(term.coefficient) for term in result.terms]
    if result.exact:
        scale, coefficients = _exact_numbers(result.exact, quantity.weighs_projectors(result))
        target = scale + target
        phase = ", up to a phase" * (not quantity.weighs_projectors(result))
        legend += f"% The coefficients are exact, and the state is normalised{phase}.\n"
        legend += f"% Here {RECOGNISED}.\n" * result.exact["recognised"]
    lines = [
        rf"{coefficient}\,{term_form.format(_ket(term.generators))}"
        for coefficient, term in zip(coefficients, result.terms, strict=True)
    ]
    first = lines[0].removeprefix("+ ") if lines else "0"
    # The user's text stays in comments, on one line, where TeX gives it no meaning.
    comments = [headline(result), result.provenance.get("label"), f"stabcat result {result.id}"]
    return (
        "".join(f"% {printable(comment)}\n" for comment in comments if comment)
        + "% A ket is the state that its generators fix, with first nonzero amplitude positive.\n"
        + legend
        + "{\\allowdisplaybreaks\n\\begin{align*}\n"
        + " \\\\\n  &".join([rf"  {target} {quantity.relation} {{}} &{first}", *lines[1:]])
        + "\n\\end{align*}}\n"
    )


def _exact_numbers(exact: dict[str, Any], weighs_projectors: bool) -> tuple[str, list[str]]:
    """The norm or trace of the exact target, unless it is 1, and each signed coefficient."""
    from ..fields.cyclotomic import ZERO  # loads FLINT
    from ..fields.text import as_latex, parse
    from ..targets.exact.entries import within_limits

    target = exact["target"]
    if isinstance(target[0], list):
        size = sum(within_limits(parse(row[k]) for k, row in enumerate(target)), ZERO)
    else:
        size = sum((entry.squared_size() for entry in within_limits(map(parse, target))), ZERO)
    scale = _as_factor(as_latex(size)) if weighs_projectors else rf"\sqrt{{{as_latex(size)}}}"
    square = size.as_fraction()
    if not weighs_projectors and square and square > 0 and isqrt(int(square)) ** 2 == square:
        scale = str(isqrt(int(square)))
    factors = (_as_factor(as_latex(parse(text))) for text in exact["coefficients"])
    signed = [f"- {factor[1:]}" if factor[0] == "-" else f"+ {factor}" for factor in factors]
    return "" if size == 1 else scale + r"\,", signed


def _as_factor(number: str) -> str:
    return rf"\Big({number}\Big)" if " + " in number or " - " in number else number


def _ket(generators: tuple[str, ...]) -> str:
    signed = [f"{{{generator[0]}}}{generator[1:]}" for generator in generators]
    if sum(map(len, generators)) <= _LETTERS_A_LINE:
        return rf"|\mathrm{{{', '.join(signed)}}}\rangle"
    half = (len(signed) + 1) // 2
    rows = (rf"\mathrm{{{', '.join(part)}}}" for part in (signed[:half], signed[half:]))
    return r"\Big|\substack{" + r" \\ ".join(rows) + r"}\Big\rangle"


def _coefficient(number: complex) -> str:
    r"""The coefficient with the sign that joins it to the term before.

    >>> _coefficient(-0.5j), _coefficient(2e-7 - 0.25j)
    ('- 0.5i', '+ (2\\times10^{-7} - 0.25i)')
    """
    negligible = 10.0**-_DIGITS * abs(number)
    if abs(number.imag) <= negligible:
        return _signed(number.real)
    if abs(number.real) <= negligible:
        return f"{_signed(number.imag)}i"
    real = _signed(number.real).removeprefix("+").replace(" ", "")
    return f"+ ({real} {_signed(number.imag)}i)"


def _signed(number: float) -> str:
    mantissa, _, exponent = f"{abs(number):.{_DIGITS}g}".partition("e")
    power = rf"\times10^{{{int(exponent)}}}" if exponent else ""
    return f"{'-' if number < 0 else '+'} {mantissa}{power}"
