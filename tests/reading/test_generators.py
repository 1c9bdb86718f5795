import numpy as np
import pytest
from clifford_oracles import random_tableau
from oracles import stim_amplitudes

from stabcat import InputError, amplitudes

EXPECTED = stim_amplitudes(["+XZI", "-ZXI", "+IIZ"])


@pytest.mark.parametrize(
    "generators",
    [
        "X0*Z1,-Z0*X1,Z2",
        "X1*Z2 -X2*Z1 Z3",
        "X0 Z1; - Z0 X1; +Z2",
        "x_1z_2, -z_1x_2, z_3",
        "X₁Z₂, −Z₁X₂, Z₃",
        "X⊗Z⊗I,-Z⊗X⊗I,I⊗I⊗Z",
        "X ⊗ Z ⊗ I  -Z ⊗ X ⊗ I  I ⊗ I ⊗ Z",
        "X Z I, -Z X I, I I Z",
    ],
)
def test_every_spelling_names_the_same_state(generators):
    assert amplitudes(f"pauli:{generators}") == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    "text",
    [
        "+XZI\n-ZXI\n+IIZ\n",
        "# my code\nXZ_\n\n-ZX_  # the second\n__Z",
        "Stabilisers of run 7\nX0*Z1\n-Z0*X1\nZ2\n",
        "generator\r\n+ X Z I\r\n- Z X I\r\n+ I I Z\r\n",
        "g1 = X⊗Z⊗I\ng2 = −Z⊗X⊗I\ng3 = I⊗I⊗Z\n",
        "S = ⟨X_{1} Z_{2}, -Z_{1} X_{2}, Z_{3}⟩",
        '["+XZI", "-ZXI", "+IIZ"]',
        '{\n "stabilizers": [\n  "+XZI",\n  "-ZXI",\n  "+IIZ"\n ]\n}',
        '[stim.PauliString("+XZ_"), stim.PauliString("-ZX_"), stim.PauliString("+__Z")]',
    ],
)
def test_a_file_of_generators(read, text, caplog):
    assert read(text, endian="little") == pytest.approx(EXPECTED)
    assert "reverse each label" in caplog.text


def test_stims_generators_come_back_as_its_state(read):
    for n in range(1, 7):
        generators = [str(g) for g in random_tableau(n, np.random.default_rng(n)).to_stabilizers()]
        assert read("\n".join(generators)) == pytest.approx(stim_amplitudes(generators)), generators


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("+XX\n+ZQ\n", "not a Pauli"),
        ("+XQ\n+ZZ\n", "not a Pauli"),
        ("+XX\n", "needs 2"),
        ("X0*Xone\nZ0 Z1\n", "line"),
    ],
)
def test_a_slip_in_a_file_of_generators_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_headings_and_amplitudes_are_no_generators(read):
    assert read("X,Y\n0.6,0\n0,0.8\n").tolist() == [0.6, 0.8j]
    assert read("I\n-I\n") == pytest.approx([0.5**0.5 * 1j, -(0.5**0.5) * 1j])


def test_a_product_sign_before_a_name_still_joins_states():
    for name in ("id:1,1", "t"):
        assert (amplitudes(f"pauli:X0*X1,Z0*Z1*{name}") == amplitudes(f"id:2,20*{name}")).all()


@pytest.mark.parametrize(
    ("generators", "message"),
    [("X0*Z0", "at most once"), ("X0*X1,ZZ", "such as X0"), ("X0*X999999", "1000000 qubits")],
)
def test_faults(generators, message):
    with pytest.raises(InputError, match=message):
        amplitudes(f"pauli:{generators}")


@pytest.mark.parametrize("state", ["pauli:+XI,-IZ", ["+XI", "-IZ"]])
def test_little_endian_says_that_it_leaves_labels_alone(state, caplog):
    expected = amplitudes(state)
    assert not caplog.text
    assert (amplitudes(state, endian="little") == expected).all()
    assert "reverse each label" in caplog.text


def test_a_file_may_give_wires_in_brackets(read):
    assert read("X(0) @ X(1)\n-Z(0) @ Z(1)\n") == pytest.approx([0, 0.5**0.5, 0.5**0.5, 0])
