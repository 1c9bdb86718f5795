"""Exact states, against SymPy's reading of what the user wrote."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, Rational, exp, pi, sqrt

from stabcat.computing.admission import admitted
from stabcat.computing.options import steps_asked
from stabcat.quantities.fidelity import Fidelity
from stabcat.targets.exact.finding import exact_state
from stabcat.targets.exact.state import ExactState, NeverExact, NotExact
from stabcat.targets.loading import load_target

W, TINY = exp(I * pi / 4), Rational(1, 10**20)
QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def exactly(state, keep=None, noise=None, **reading):
    [steps] = steps_asked({"keep": keep, "noise": noise})
    target = load_target(state, most_qubits=24, counts_qubits=bool(keep), **reading)
    return exact_state(admitted(Fidelity(), target, steps))


def is_multiple(state, expected):
    """To 60 digits, by SymPy."""
    ours = [sympy.sympify(text).evalf(80) for text in np.ravel(state.texts())]
    theirs = [sympy.sympify(entry).evalf(80) for entry in expected]
    lead = next(k for k, entry in enumerate(theirs) if abs(entry) > 1e-60)
    crossed = (a * theirs[lead] - b * ours[lead] for a, b in zip(ours, theirs, strict=True))
    return abs(ours[lead]) > 1e-60 and all(abs(sympy.expand(part)) < 1e-60 for part in crossed)


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "state.txt").write_text(text, "utf-8")
        return tmp_path / "state.txt"

    return write


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("t^2", [1, W, W, I]),
        ("f", [sqrt(1 + 1 / sqrt(3)), sqrt(1 - 1 / sqrt(3)) * W]),
        ("cs", [1, 1, 1, I]),
        ("w:2*phase:-3pi/8", [0, 0, *[1, exp(-3 * I * pi / 8)] * 2, 0, 0]),
        ("cat:2", [1, 0, 0, I]),
        ("pauli:-Y", [1, -I]),
        ("phase:0", [1, 1]),
    ],
)
def test_names(name, expected):
    state = exactly(name)
    assert is_multiple(state, expected) and not state.recognised


@pytest.mark.parametrize("name", ["haar:2,0", "t*ginibre:1,0", "phase:0.3", "phase:1e-20"])
def test_a_name_that_is_not_exact_is_never_recognised(name):
    with pytest.raises(NotExact, match=r"random|multiple of pi"):
        exactly(name)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1\n1\n1\n-1\n", [1, 1, 1, -1]),
        ("1/sqrt(2)\nexp(I*pi/4)/sqrt(2)\n", [1, W]),
        ("amplitude\n1\n1+1e-20\n", [1, 1 + TINY]),
        ("1, 100000000000000000001/100000000000000000000", [1, 1 + TINY]),
        ("re,im\n1/2,0\n-1/2,1/sqrt(2)\n", [1, -1 + sqrt(2) * I]),
        ("bits;re;im\n11;1;1e-20\n00;3/2;0\n", [Rational(3, 2), 0, 0, 1 + I * TINY]),
        ('["1", "1 + 1/10**20"]', [1, 1 + TINY]),
        ('{"note": 0.25, "amplitudes": [[1, 0], ["1/3", "-2"]]}', [3, 1 - 6 * I]),
        ('{"00": "1", "11": "cis(pi/8)"}', [1, 0, 0, exp(I * pi / 8)]),
        ("Matrix([[sqrt(2)/2], [1/2 + I/2]])", [1, W]),
        ("{1/Sqrt[2], E^(I Pi/4)/Sqrt[2]}", [1, W]),
        ("[1 -1/3]'", [3, -1]),
        ("(|00> + e^(i*pi/4)|11>)/sqrt(2) + 1e-20|00>", [1 + sqrt(2) * TINY, 0, 0, W]),
        ("(|+> + |0>)^2", [(1 + sqrt(2)) ** 2, 1 + sqrt(2), 1 + sqrt(2), 1]),
        (r"\frac{1}{\sqrt{3}}\ket{0} - \sqrt{\frac{2}{3}} i \ket{1}", [1, -sqrt(2) * I]),
        ("[[2/3, -I/5], [I/5, 1/3]]", [10, -3 * I, 3 * I, 5]),
        ("[[1/2, -I/2], [I/2, 1/2]]", [1, I]),
        ("H 0\nCY 0 1\n", [1, 0, 0, I]),
        ("{Sqrt[2 + Sqrt[2]]/2, -Sqrt[2 - Sqrt[2]]/2}", [sympy.cos(pi / 8), -sympy.sin(pi / 8)]),
        ("[sqrt(-I), I**(1/2), sqrt(2*sqrt(2) - 3), 1]", [1 / W, W, I * (sqrt(2) - 1), 1]),
        ("[1 (-1)^(1/4)]'", [1, 1 / W]),
        ("bits,amplitude\n1,1+1e-20\n0,1\n", [1, 1 + TINY]),
        ('{"1": "1+1e-20", "0": "1"}', [1, 1 + TINY]),
        ('{"rho": ["2/3", "-i/5", "i/5", "1/3"]}', [10, -3 * I, 3 * I, 5]),
        ("=-2^2/SQRT(2)\n=IMEXP(COMPLEX(0;PI()/4))\n", [4 / sqrt(2), W]),
        ("[1, 1e-400]", [1, Rational(1, 10**400)]),
        ("[1, " + " + ".join(["i/3"] * 90) + "]", [1, 30 * I]),
    ],
)
def test_entries_are_taken_as_written(file, text, expected):
    state = exactly(file(text))
    assert is_multiple(state, expected) and not state.recognised


@pytest.mark.parametrize(
    "text",
    [
        "0.7071067811865476\n0.7071067811865476\n",
        "1\n1.00000000000000000001\n",
        "1\nexp(1e-20)\n",
        "abs,phase\n1,0\n1,1e-20\n",
        "re;im\n1;0\n1,00000000000000000001;0\n",
        "|0> + cos(1e-20)|1>",
        QASM2 + "qreg q[1]; h q; rz(1e-20) q;",
        QASM2 + "qreg q[1]; h q; rz(pi/4 + 1e-20) q; tdg q;",
        QASM2 + "qreg q[1]; h q; rz(0.7853981633974483) q; tdg q;",
        QASM2 + "gate a(x) q {rz(x/999999) q;} gate b(x) q {a(x/999999) q;}\n"
        "qreg q[1]; h q; b(pi/999999) q;",
        QASM3 + "qubit q; const float a = pi + 1e-20; h q; rz(a) q; z q;",
        QASM3 + "qubit q; h q; " + "pow(0.25) @ " * 30 + "z q;",
        QASM2 + "qreg q[1]; h q; rz({0} + pi - {0}) q;".format("4096*" * 5 + "pi"),
        QASM2
        + "gate g(a) q {{rz({0} + a - {0}) q;}}".format("4096*" * 5 + "a")
        + "qreg q[1]; h q; g(pi) q;",
    ],
)
def test_what_floats_could_hide_counts_as_recognised(file, text):
    state = exactly(file(text))
    assert is_multiple(state, [1, 1]) and state.recognised


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("[[1, 0], [0, 1e-20]]", {"read_as": "density"}),
        ("[[1/2, 1e-20], [0, 1/2]]", {"read_as": "density"}),
        ("[1, 0, 0, 1e-20]", {"keep": "1"}),
        ("[1, i]", {"noise": "white:1e-20"}),
        ("[1, i]", {"noise": "dephasing:1e-400"}),
        ("(|0> + e^(i*pi/4)|1>)(|0000000000> + (1+1e-20)|1111111111>)", {}),
    ],
)
def test_no_other_state_is_recognised_in_place_of_one_that_is_known(file, text, options):
    with pytest.raises(NeverExact):
        exactly(file(text), **options)


@pytest.mark.parametrize(
    "text",
    [
        "[1, " + "(" * 99 + "1" + ")" * 99 + "]",
        "[1, (1 + 1e-20)**900]",
        "[1, (1 + 1e-900)**900]",
        "(|0> + (1 + 1e-300)|1>)^10",
        json.dumps([f"1 + 1/(10^300 + {k})" for k in range(64)]),
    ],
    ids=["deep", "long", "longer", "ket", "denominators"],
)
def test_exact_text_past_a_limit_is_bad_input(file, cli, text):
    run = cli("fidelity", file(text), "--exact")
    assert run.returncode == 2 and "limit" in run.stderr


@pytest.mark.parametrize("scale", [Fraction(10) ** 400, Fraction(10) ** -400])
def test_a_scale_may_pass_the_range_of_floats(scale):
    state = ExactState.of([3 * scale, 4 * scale, 0, scale / 10**500], (4,))
    assert np.allclose(state.floats(), [0.6, 0.8, 0, 0])


def test_objects_and_the_order_of_qubits():
    assert is_multiple(exactly([1, 2, 3, Fraction(1, 3)], endian="little"), [3, 9, 6, 1])
    assert is_multiple(exactly(sympy.Matrix([1, W + TINY])), [1, W + TINY])
    assert not exactly(np.array([1, -2])).recognised
    assert exactly(np.exp([0, 0.25j * np.pi])).recognised
    with pytest.raises(NotExact, match="no simple exact state"):
        exactly(np.exp([0, 0.3j]))


@pytest.mark.parametrize("floats", [np.exp([0, 1e-6j]), np.array([1.0, 1000003.0])])
def test_floats_that_were_not_rounded_are_not_moved(floats):
    with pytest.raises(NotExact, match="no simple exact state"):
        exactly(floats)


def test_the_exact_target_of_a_result_is_a_state(file):
    proof = {"value": "1", "target": ["1", "0", "0", "1 + 1/10**20"], "coefficients": ["1"]}
    whole = {"target": [[0.5**0.5, 0], [0, 0], [0, 0], [0.5**0.5, 0]], "provenance": {}}
    for value in (proof, proof["target"], whole | {"exact": proof}):
        assert is_multiple(exactly(file(json.dumps(value))), [1, 0, 0, 1 + TINY])
    mixed = proof | {"target": [["3", "1"], ["1", "2"]], "recognised": True}
    state = exactly(file(json.dumps(mixed)))
    assert is_multiple(state, [3, 1, 1, 2]) and state.recognised


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (QASM2 + "qreg q[3]; h q; h q[2]; ccx q[0],q[1],q[2]; h q[2];", [1] * 7 + [-1]),
        (QASM2 + "qreg q[1]; ry(pi/3) q; u1(-pi/8) q;", [sqrt(3), exp(-I * pi / 8)]),
        (QASM2 + "qreg q[1]; h q; rz(pi*0.125) q; rz(pi/8.0) q;", [1, W]),
        (QASM2 + "gate g(a) q {h q; rz(a/2) q;} qreg q[2]; g(pi/2) q;", [1, W, W, I]),
        (
            QASM3 + "gate g a {t a; x a;} qubit[2] q; h q; ctrl @ inv @ pow(3) @ g q[0], q[1];",
            [1, 1, 1 / W, 1 / W**2],
        ),
    ],
)
def test_circuits(file, text, expected):
    state = exactly(file(text))
    assert is_multiple(state, expected) and not state.recognised


@given(st.integers(0, 1000))
def test_deep_clifford_t_circuits_stay_exact(seed):
    """Their entries are far too long to be recognised. The oracle works in Z[w] with integers."""
    import qiskit

    gates = np.random.default_rng(seed).choice(["h", "t"], 400, p=[0.45, 0.55])
    inner, (low, high) = qiskit.QuantumCircuit(1), np.array([[1, 0, 0, 0], [0] * 4], object)
    for gate in gates:
        getattr(inner, gate)(0)
        turned = np.roll(high, 1) * [-1, 1, 1, 1]
        low, high = (low + high, low - high) if gate == "h" else (low, turned)
    circuit = qiskit.QuantumCircuit(1)
    circuit.append(inner.to_gate(), [0])
    state = exactly(circuit)
    expected = [sum(c * W**k for k, c in enumerate(row)) / 2**90 for row in (low, high)]
    assert is_multiple(state, expected) and not state.recognised


def test_a_float_angle_in_an_object_counts_as_recognised():
    import qiskit

    circuit = qiskit.QuantumCircuit(1)
    circuit.h(0)
    circuit.rz(np.pi / 4, 0)
    assert is_multiple(state := exactly(circuit), [1, W]) and state.recognised


def test_keep_and_noise():
    fifth, faded = Rational(1, 5), sqrt(Rational(1, 2))
    assert is_multiple(exactly("w:3", keep="2"), [2, 0, 0, 1])
    assert is_multiple(exactly("t*f", keep="1"), [1, W])
    assert is_multiple(exactly("t", noise="depolarising:0.2"), [1, 4 * fifth / W, 4 * fifth * W, 1])
    assert is_multiple(exactly("t", noise="white:0.2"), [1, 4 * fifth / W, 4 * fifth * W, 1])
    assert is_multiple(exactly("t", noise="damping:0.5"), [1.5, faded / W, faded * W, 0.5])
    assert not exactly("t", noise="dephasing:0.1").recognised
    assert exactly("t", noise="dephasing:0.10000000000000000000001").recognised
    with pytest.raises(NotExact, match="sqrt"):
        exactly("t", noise="damping:0.03")


def test_a_core_is_found_exactly():
    state = exactly("ghz:14*t")
    assert state.n == 1 and not state.recognised
