"""OpenQASM 2, and what the text of both versions shares: includes and comments."""

import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Statevector

from stabcat import InputError, amplitudes

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HALF = 0.5**0.5
LEGACY = qasm2.LEGACY_CUSTOM_INSTRUCTIONS


@pytest.mark.parametrize("usual", LEGACY, ids=lambda usual: usual.name)
def test_each_built_in_gate_is_qiskits_unless_the_file_defines_it(usual, read):
    def call(angles, width):
        values = ",".join("1234"[:angles])
        return f"{usual.name}({values}) " + ",".join(f"q[{4 - k}]" for k in range(width)) + ";"

    start = "qreg q[5]; " + "".join(f"U({k + 1},{k},0) q[{k}];" for k in range(5))
    text = HEAD + "opaque delay(t) a;" + start + call(usual.num_params, usual.num_qubits)
    theirs = Statevector(qasm2.loads(text, custom_instructions=LEGACY))
    assert read(text) == pytest.approx(theirs.reverse_qargs().data)

    for angles, width in ((usual.num_params, usual.num_qubits), (usual.num_params // 2, 3), (1, 1)):
        formal = f"({','.join('klmn'[:angles])}) {','.join('abcde'[:width])}"
        own = f"gate {usual.name}{formal} {{ U(pi/2,0,0) a; }} qreg q[5]; CX q[0],q[1];"
        assert read(HEAD + own + call(angles, width))[:2] == pytest.approx([HALF, HALF])


def test_a_usual_gate_spelt_out_keeps_its_usual_phase(read):
    text = HEAD + "gate rzz(t) a,b { cx a,b; u1(t) b; cx a,b; } qreg q[2]; rzz(1) q[0],q[1];"
    assert read(text)[0] == pytest.approx(np.exp(-0.5j))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("qreg q[1]; x q; gphase(pi/2) ;", [0, -1j]),
        ("qreg q[2]; gphase(pi/(1+1)) q[0],q[1];", [-1j, 0, 0, 0]),
        ("gate gphase(t) a { x a; } qreg q[1]; gphase(1) q[0];", [0, 1]),
        ("qreg p[1]; qreg u[1]; creg cp[1]; x u; barrier p,u; measure u -> cp;", [0, 1, 0, 0]),
        ("qreg q[1]; reset q; ry(2*acos(0.6)) q;", [0.6, 0.8]),
        ("qreg q[1]; /* x q; */ ry(pi*2^0) q; // x q;", [0, 1]),
        ("gate w a,b,c,d,e { x e; } qreg q[5]; w q[4],q[3],q[2],q[1],q[0];", np.eye(32)[16]),
    ],
)
def test_programs(text, expected, read):
    assert read(HEAD + text) == pytest.approx(np.array(expected))


def test_a_pasted_circuit(read):
    assert read(f"# Flip\n\n```qasm\n{HEAD}qreg q[1];\nx q;\n```\n").tolist() == [0, 1]


def test_idle_qubits_are_named_as_the_file_names_them(read, caplog):
    assert read(HEAD + "qreg a[20]; qreg b[7]; x b[3]; z a[12];").tolist() == [0, 1, 0, 0]
    assert "are a[12], b[3]." in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("qreg q[1];\n/* a\nb */ nope q[0];", "not valid OpenQASM 2: line 5: .*nope"),
        ("opaque mine a; qreg q[1]; mine q;", "opaque gate 'mine', which is unsupported"),
        ("qreg q[1]; creg c[1]; if (c==1) x q;", "classical bit"),
        ("qreg q[1]; creg c[1]; measure q -> c; x q;", r"measures qubit q\[0\] in mid-circuit"),
        ("qreg q[1]; h q; reset q;", "resets"),
        ("gate g(t) a { rx(1/t) a; } qreg q[1]; g(0) q;", "in the gate 'g'"),
        ("qreg q[1]; rx(1e999) q;", "not finite"),
        ("qreg q[1]; rx q;", "not valid"),
        ("qreg q[30]; h q;", "30 qubits"),
        ("", "no qubits"),
    ],
)
def test_refusals(text, message, read):
    with pytest.raises(InputError, match=message):
        read(HEAD + text)


def test_the_order_is_the_circuits_own(tmp_path, caplog):
    circuit = QuantumCircuit(2)
    circuit.x(0)
    circuit.measure_all()
    (tmp_path / "psi.qasm").write_text("// mine\n" + qasm2.dumps(circuit), encoding="utf-16")
    for endian in (None, "little"):
        assert amplitudes(tmp_path / "psi.qasm", endian=endian).tolist() == [0, 0, 1, 0]
    assert "just before" in caplog.text


@pytest.mark.parametrize("version", [2, 3])
def test_includes_stay_inside_the_folder(version, tmp_path):
    folder = tmp_path / "project"
    (folder / "gates").mkdir(parents=True)
    for place in (tmp_path, folder / "gates"):
        (place / "flip.inc").write_text("// a gate\ngate flip a {\n x a; }\n")
    (folder / "gates/all.inc").write_text('include "flip.inc";')
    (folder / "itself.inc").write_text('include "itself.inc";')
    (folder / "link.inc").symlink_to(tmp_path / "flip.inc")
    (folder / "up").symlink_to(tmp_path)
    (folder / "loop.inc").symlink_to(folder / "loop.inc")

    def including(name):
        text = f'OPENQASM {version}.0;\ninclude "{name}";\nqreg q[1];\nflip q[0];\n'
        (folder / "main.qasm").write_text(text)
        return amplitudes(folder / "main.qasm")

    assert including("gates/all.inc").tolist() == [0, 1]
    for name in ("../flip.inc", tmp_path / "flip.inc", "link.inc", "up/flip.inc"):
        with pytest.raises(InputError, match="outside its folder"):
            including(name)
    for name in ("missing.inc", "gates", "loop.inc", "x" * 400):
        with pytest.raises(InputError, match=r"no file in its folder|cannot be read"):
            including(name)
    with pytest.raises(InputError, match="100 includes"):
        including("itself.inc")
    with pytest.raises(InputError, match="only a file can include"):
        amplitudes((folder / "main.qasm").read_text())


@pytest.mark.parametrize(
    ("missing", "text", "extra"),
    [
        ("qiskit", HEAD + "qreg q[1];", "qiskit"),
        ("openqasm3", "OPENQASM 3; qubit q;", "qiskit"),
    ],
)
def test_a_missing_library_names_its_extra(missing, text, extra, read, monkeypatch):
    for reader in ("qasm2", "qasm3.program"):
        monkeypatch.delitem(sys.modules, f"stabcat.reading.circuits.{reader}", raising=False)
    monkeypatch.setitem(sys.modules, missing, None)
    with pytest.raises(InputError, match=rf"pip install 'stabcat\[{extra}\]'"):
        read(text)
