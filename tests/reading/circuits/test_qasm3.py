"""OpenQASM 3. Each program is set beside what it comes to, which Qiskit's importer simulates."""

import numpy as np
import openqasm3
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector

from stabcat import InputError
from stabcat.reading.circuits.qasm3.parsing import statements_of
from stabcat.reading.source import Source

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n'
START = "U(1,2,3) q[0]; U(2,1,0) q[1]; U(0.5,4,1) q[2];\n"


@pytest.mark.parametrize(
    ("program", "unrolled"),
    [
        ("const int n = 3; for int i in [0:n-2] cx q[i], q[i+1];", "cx q[0],q[1]; cx q[1],q[2];"),
        (
            "for uint i in [2:-2:0] { cx q[i], q[1]; h q[1]; }",
            "cx q[2],q[1]; h q[1];cx q[0],q[1]; h q[1];",
        ),
        ("for float t in {0.1, 0.2} rx(t) q[0];", "rx(0.3) q[0];"),
        (
            "for int i in [0:10**9] { if (i == 1) continue; if (i > 3) break; rx(i) q[0]; }",
            "rx(5) q[0];",
        ),
        ("int k = 1; while (k < 5 && true) { k *= 2; rx(k) q[0]; }", "rx(14) q[0];"),
        ("ry(2*arccos(sqrt(0.25))) q[-1];", "ry(2*pi/3) q[2];"),
        ("rx(-2**2 + pow(2, 3) + mod(7, 4) + log(ℇ) + τ/π + floor(1.5)/2) q[0];", "rx(10.5) q[0];"),
        ("rx(real(exp(1.0im * pi)) + popcount(7) + (6 >> 1 ^ 1)) q[0];", "rx(4) q[0];"),
        ("angle[2] a = 1.7; a += a + a + a + a; rx(a) q[0];", "rx(pi/2) q[0];"),
        ("uint[2] u = 3; u += 2; int[3] s = 4; rx(u + s) q[0];", "rx(-3) q[0];"),
        ('bit[3] b = "001"; b[1] = 1; for int i in [0:2] if (b[i]) x q[i];', "x q[0]; x q[1];"),
        ('bit[3] b = "100"; rx(int(rotl(b, 2)) + int(~b)) q[0];', "rx(5) q[0];"),
        (
            "array[float, 2, 2] t = {{1, 2}, {3, 4}}; t[0][1] = 7;"
            "rx(t[0, 1] + t[1][0] + sizeof(t)) q[0];",
            "rx(12) q[0];",
        ),
        ("let r = q[{2, 0}] ++ q[1]; cx r[0], r[2]; h r[0:1];", "cx q[2],q[1]; h q[2]; h q[0];"),
        ("cx q[0], q[1:];", "cx q[0],q[1]; cx q[0],q[2];"),
        (
            "def f(int k, qubit[2] r) -> int { h r[k]; return k + 1; } x q[f(1, q[0:1])];",
            "h q[1]; x q[2];",
        ),
        (
            "def f(int k) -> int { if (k == 0) return 1; return k * f(k - 1); } rx(f(3)) q[0];",
            "rx(6) q[0];",
        ),
        ("int k = 2; switch (k) { case 0 { x q; } case 1, 2 { h q; } default { y q; } }", "h q;"),
        ("int k = 1; { int k = 2; } rx(k) q[0]; end; x q;", "rx(1) q[0];"),
        ("duration d = 2µs; stretch g; delay[d] q; box[1ms] { h q[0]; } barrier;", "h q[0];"),
        ("@label one;\nh q[0];\n#pragma any\nx q[1];\nif (false)\nx q[2];\n", "h q[0]; x q[1];"),
        ("gate rz(t) a { rx(t/2) a; } rz(1) q[0];", "rx(0.5) q[0];"),
        ("gate g a { for int i in [1:3] t a; } g q[1];", "p(3*pi/4) q[1];"),
        ("gate x a { U(pi,0,pi) a; } ctrl @ x q[0], q[1];", "cx q[0],q[1];"),
        ("gate x a { U(pi,0,pi) a; } ctrl @ U(1,2,3) q[0], q[1];", "cu(1,2,3,0) q[0],q[1];"),
        (
            "gate x a { U(pi,0,pi) a; gphase(-pi/2); } ctrl @ x q[0], q[1];",
            "cx q[0],q[1]; gphase(1.75);",  # the three U before it gain their phases too
        ),
        ("sxdg q[0];", "inv @ sx q[0];"),
        ("pow(0.5) @ x q[0]; pow(-3) @ t q[1]; pow(0) @ h q[2];", "sx q[0]; p(-3*pi/4) q[1];"),
        ("pow(0.5) @ p(1.5*pi) q[0]; pow(0.5) @ inv @ z q[1];", "tdg q[0]; s q[1];"),
        ("negctrl @ ctrl @ y q[2], q[0], q[1];", "x q[2]; ctrl(2) @ y q[2],q[0],q[1]; x q[2];"),
        ("gate g a { h a; gphase(1); } ctrl @ g q[1], q[0];", "ch q[1],q[0]; p(1) q[1];"),
        ("ctrl(2) @ gphase(1) q[0], q[2]; gphase(2);", "cp(1) q[0],q[2]; gphase(2);"),
        ("bit[3] c; let d = c[0:1]; d[0] = measure q[0]; h q[1]; measure q[2];", "h q[1];"),
        ("def m(qubit a) -> bit { h a; return measure a; } output bit b; b = m(q[0]);", "h q[0];"),
    ],
)
def test_programs(program, unrolled, read):
    expected = Statevector(qasm3.loads(HEAD + START + unrolled)).reverse_qargs().data
    assert read(HEAD + START + program) == pytest.approx(expected)


def test_modifiers_on_a_gate_too_wide_for_a_matrix(read):
    wide = "gate g a,b,c,d,e { h a; cx a,e; t e; ry(1) c; gphase(1); } qubit[6] q; x q[0];"
    call = "g q[1],q[2],q[3],q[4],q[5];"
    expected = read(f"OPENQASM 3; {wide} {call}")
    modified = f"ctrl @ pow(3) @ g q[0],{call[2:]} pow(-1) @ {call} inv @ {call}"
    assert read(f"OPENQASM 3; {wide} {modified}") == pytest.approx(expected)
    assert read(f"OPENQASM 3; {wide}" + f"pow(0.5) @ {call}" * 2) == pytest.approx(expected)


def test_physical_qubits(read, caplog):
    assert read("OPENQASM 3; x $1;").tolist() == [0, 1, 0, 0]
    assert read("OPENQASM 3; x $126; z $5;").tolist() == [0, 1, 0, 0]
    assert "are $5, $126." in caplog.text


def test_readings_that_the_author_may_not_have_meant_are_noted(read, caplog):
    read(HEAD + "x q[3/2]; rx(4/2) q; U(1,2,3) q; ctrl @ x q[0], q[1];")
    assert not caplog.text
    assert read(HEAD + "rx(1/2) q;")[0] == 1
    assert "divides integers in line 4" in caplog.text
    read(HEAD + "gate g a { U(1,2,3) a; } ctrl @ g q[0], q[1];")
    assert "controls U" in caplog.text


@pytest.mark.parametrize(
    "program",
    [
        "extern f(int) -> int; rx(f(1)) q;",
        "defcal x $0 { }",
        "angle[4] a = pi; a <<= 1;",
        "rx(2ns / 1ns) q;",
        "x $0;",
    ],
)
def test_a_valid_construct_is_never_called_invalid(program, read):
    with pytest.raises(InputError, match="in line 4, which is unsupported"):
        read(HEAD + program)


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("h q[0", "line 4: the end of the file"),
        ("h q[0];\n\nnope q[1];", "line 6: the gate 'nope' is not defined"),
        ("h q[3];", "out of range"),
        ("cx q[0], q[0];", "same qubit twice"),
        ("cx q[0:1], q;", "differ in size"),
        ("rx q;", "takes 1 angle, not 0"),
        ("rx(sqrt(-1)) q;", "domain"),
        ("rx(pi^2) q;", "a power is written"),
        ("const int k = 1; k = 2;", "cannot be assigned"),
        ("gate g a { g a; } g q;", "defined by itself"),
        ("gate g a { x q; } g q;", "own qubits"),
        ("gpi(0.5) q[0];", "not defined"),  # with an include, the file is not Braket's
        ("h q; `", "line 4"),
    ],
)
def test_invalid_programs(program, message, read, capfd):
    with pytest.raises(InputError, match=f"not valid OpenQASM 3: .*{message}"):
        read(HEAD + program)
    assert not capfd.readouterr().err


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("input float theta; rx(theta) q;", r"no value \(theta\)"),
        ("bit b = measure q[0]; if (b) x q[1];", "measurement in mid-circuit"),
        ("bit[2] b; let c = b; c[0] = measure q[0]; if (b[0]) x q[1];", "in mid-circuit"),
        ("h q; reset q[1];", r"resets qubit q\[1\]"),
        ("#pragma braket noise bit_flip(0.1) q[0]\n", "adds noise .'bit_flip'"),
    ],
)
def test_programs_that_prepare_no_single_state(program, message, read):
    with pytest.raises(InputError, match=message):
        read(HEAD + program)


def test_the_short_cut_for_simple_gates_agrees_with_the_reference_parser():
    rng = np.random.default_rng(0)
    lines = [
        *("rz(-pi/2) q[0];", "U(1.5e-07, -3*pi/4,pi*-0.25) q[12];", "cx $0, $1;", "h q;"),
        *("reset q[0];", "measure q[1];", "qreg r[2];", "gphase(1) q[0];", "barrier q[0], q[1];"),
        *("if (b)\nx q[0];\nelse\ny q[0];", "for int i in [0:1] {\nx q[0];\ny q[0];\n}"),
        *("@note {;\nx q[0];", "#pragma } x;", "ctrl @\nx q[0], q[1];", "x q[0]; y q[1];"),
        *("for int i in {0, 1}\nx q[0];", "x q[0]; @note }\ny q[0];"),
    ]
    for _ in range(10):
        text = "OPENQASM 3;\n" + "\n".join(rng.choice(lines, 15)) + "\n"
        assert list(statements_of(text, Source("f"))) == openqasm3.parse(text).statements
