"""All that a file says is used, or is harmless, or stops the reading."""

import io
import json
import re
from itertools import product

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import qutip
from qiskit.quantum_info import Pauli
from scipy import io as scipy_io
from scipy import sparse
from scipy.stats import unitary_group

from stabcat import InputError
from stabcat.targets.loading import load_numbers, load_target
from stabcat.targets.stacks import load_stack

PSI = load_target("haar:2,3").state
RHO, QUBIT = load_target("ginibre:2,1").state, load_target("ginibre:1,2").state
PURE = np.outer(PSI, PSI.conj())
SECTOR = np.zeros(16, complex)
SECTOR[[8, 4, 2, 1]] = PSI
ORDER = [2, 0, 3, 1]
BITS, LIGHT, SPINS = (["".join(p) for p in product(s, repeat=2)] for s in ("01", "HV", "ud"))
PAULIS = ["".join(letters) for letters in product("IXYZ", repeat=2)]
MEANS = [np.trace(RHO @ Pauli(label).to_matrix()).real for label in PAULIS]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def csv(*rows):
    return "".join(r if isinstance(r, str) else ",".join(map(str, r)) + "\n" for r in rows)


def pairs(array):
    return np.stack([array.real, array.imag], -1).tolist()


def saved(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def hdf5(attributes, **arrays):
    with h5py.File(stream := io.BytesIO(), "w") as file:
        file.update(arrays)
        file[min(arrays)].attrs.update(attributes)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    return saved(book.save)


def stored(content):
    content = json.dumps(content) if isinstance(content, dict | list) else content
    if not isinstance(content, str | bytes):
        return content
    with open("in.dat", "wb") as file:  # noqa: PTH123
        file.write(content.encode() if isinstance(content, str) else content)
    return "in.dat"


def is_state(found, expected):
    ours, theirs = (np.outer(a, a.conj()) if a.ndim == 1 else a for a in (found, expected))
    return ours.shape == theirs.shape and np.allclose(ours, theirs, atol=1e-7)


def labelled(heading, labels, order=ORDER):
    return csv(f"{heading},re,im\n", *([labels[k], PSI[k].real, PSI[k].imag] for k in order))


def entries(header, matrix, label=str):
    places = product(range(len(matrix)), repeat=2)
    return csv(header, *([label(j), label(k), *pairs(matrix[j, k])] for j, k in places))


def framed(labels):
    return pd.DataFrame(RHO, labels, labels).iloc[ORDER, ::-1]


SHUFFLED = RHO[np.ix_(ORDER, ORDER)]
READ = {
    "polarisations": (labelled("setting", LIGHT), PSI),
    "spins": (labelled("config", SPINS), PSI),
    "arrows, no header": (labelled("", ["|↑↑⟩", "|↑↓⟩", "|↓↑⟩", "|↓↓⟩"])[7:], PSI),
    "tuples": (labelled("occupation", [f'"({b[0]}, {b[1]})"' for b in BITS]), PSI),
    "a column for each qubit": (labelled("q0,q1", [",".join(b) for b in BITS]), PSI),
    "signs of spins": (labelled("s1,s2", ["1,1", "1,-1", "-1,1", "-1,-1"]), PSI),
    "numbered rows": (labelled("name", ["c0", "c1", "c2", "c3"], range(4)), PSI),
    "a column of notes": (labelled("note", "abcd", range(4)), PSI),
    "measured values": (labelled("energy", [0.3, -1.7, 0.2, 5.1], range(4)), PSI),
    "a sector by its bits": (labelled("x", ["1000", "0100", "0010", "0001"]), SECTOR),
    "a sector by its headings": (csv(["1000", "0100", "0010", "0001"], PSI), SECTOR),
    "a row under letters": (csv([LIGHT[k] for k in ORDER], PSI[ORDER]), PSI),
    "a row of parts": (csv("re0,im0,re1,im1,re2,im2,re3,im3\n", PSI.view(float)), PSI),
    "a map of letters": (dict(zip(LIGHT, pairs(PSI), strict=True)), PSI),
    "labels beside": ({"basis": LIGHT[::-1], "psi": pairs(PSI[::-1])}, PSI),
    "occupations beside": (saved(np.savez, psi=PSI, configs=np.eye(4, dtype=int)), SECTOR),
    "split frame": (pd.DataFrame({"im": PSI.imag, "re": PSI.real}).to_json(orient="split"), PSI),
    "parts in turn": (csv("# real part\n", *PSI.real[:, None], "Imag\n", *PSI.imag[:, None]), PSI),
    "a true count": ({"metadata": {"num_qubits": 2, "seed": 9}, "psi": pairs(PSI)}, PSI),
    "a row of units": (csv("abs,phase\n-,deg\n", *np.c_[abs(PSI), np.angle(PSI, deg=True)]), PSI),
    "qubits as floats": (labelled("q0,q1", [f"{b[0]}.0,{b[1]}.0" for b in BITS]), PSI),
    "a total": (labelled("bits", BITS) + "Total,1.5,0.2\n", PSI),
    "entries": (entries("row,col,real,imag\n", RHO), RHO),
    "entries, turned": (entries("col,row,re,im\n", RHO.T), RHO),
    "entries from one": (entries("i,j,re,im\n", PURE, lambda k: k + 1), PURE),
    "entries by bits": (entries("bra,ket,re,im\n", RHO, BITS.__getitem__), RHO),
    "entries, no header": (entries("", RHO), RHO),
    "entries of a qubit": (entries("i,j,re,im\n", QUBIT), QUBIT),
    "two qubits as i and j": (entries("i,j,re,im\n", PSI.reshape(2, 2)), PSI),
    "bits on both axes": (framed(BITS).to_csv(), RHO),
    "letters on both axes": (framed(LIGHT).to_csv(sep="\t"), RHO),
    "a data frame": (framed(SPINS), RHO),
    "letters on top": (csv([LIGHT[k] for k in ORDER], *SHUFFLED), RHO),
    "bits on top": (csv([BITS[k] for k in ORDER], *SHUFFLED), RHO),
    "labels beside a matrix": ({"basis": [SPINS[k] for k in ORDER], "m": pairs(SHUFFLED)}, RHO),
    "r": ('"","V1","V2"\n"1",0.8,0.3\n"2",0.3,0.2\n', np.array([[0.8, 0.3], [0.3, 0.2]])),
    "r's console": (
        "     [,1] [,2]\n[1,]  0.8  0.3\n[2,]  0.3  0.2\n",
        np.array([[0.8, 0.3], [0.3, 0.2]]),
    ),
    "blocks": (csv(*RHO.real, "\n", *RHO.imag), RHO),
    "blocks, named": (csv("Im\n", *QUBIT.imag, "Re\n", *QUBIT.real), QUBIT),
    "blocks of a qubit": (csv(*QUBIT.real, "\n", *QUBIT.imag), QUBIT),
    "blocks side by side": (csv(*np.c_[RHO.real, RHO.imag]), RHO),
    "blocks on an axis": (np.array([RHO.real, RHO.imag]), RHO),
    "blocks on sheets": (workbook(real=RHO.real, imag=RHO.imag), RHO),
    "flat, by name": ({"density_matrix": pairs(PURE.ravel())}, PURE),
    "flat, by count": ({"n_qubits": 2, "data": pairs(PURE.ravel())}, PURE),
    "flat, by shape": ({"shape": [4, 4], "re": [*RHO.real.flat], "im": [*RHO.imag.flat]}, RHO),
    "flat, by columns": ({"order": "F", "rho": pairs(RHO.T.ravel())}, RHO),
    "flat, by assignment": (f"rho = {RHO.ravel().tolist()}", RHO),
    "flat, by a comment": (csv("# density matrix\n", *pairs(RHO.ravel())), RHO),
    "flat, by an attribute": (hdf5({"type": "density_matrix"}, data=PURE.ravel()), PURE),
    "tensor": (saved(np.savez, rho=PURE.reshape(2, 2, 2, 2)), PURE),
    "a reduced state": ({"n_qubits": 8, "subsystem": [0, 1], "rho": pairs(RHO)}, RHO),
    "market": (saved(scipy_io.mmwrite, RHO), RHO),
    "market, sparse": (saved(scipy_io.mmwrite, sparse.coo_array(PSI[:, None])), PSI),
    "wrapped rows": (str(RHO + 1e-18j), RHO),
    "paulis across": (csv(PAULIS, MEANS), RHO),
    "paulis down": (csv("pauli,value\n", *zip(PAULIS[:0:-1], MEANS[:0:-1], strict=True)), RHO),
    "paulis in a map": (dict(zip(PAULIS, MEANS, strict=True)), RHO),
    "few excitations": (
        sum(
            z * qutip.enr_fock([2] * 3, 1, s)
            for z, s in zip(PSI, np.eye(4, 3, dtype=int).tolist(), strict=True)
        ),
        np.array([PSI[3], PSI[2], PSI[1], 0, PSI[0], 0, 0, 0]),
    ),
}


@pytest.mark.parametrize("name", READ)
def test_what_a_file_says_is_used(name):
    content, expected = READ[name]
    assert is_state(load_target(stored(content)).state, expected)


def beside(**keys):
    return {"psi": pairs(PSI), **keys}


REFUSED = {
    "unknown labels": (labelled("name", ["foo", "bar", "baz", "qux"]), "'name'"),
    "another basis": (labelled("name", ["++", "+-", "-+", "--"], range(4)), "'name'"),
    "a permutation": (labelled("rank", range(4)), "'rank'"),
    "sites": (labelled("site", [1, 2, 3, 4], range(4)), "'site'"),
    "a large spin": (labelled("m", [1.5, 0.5, -0.5, -1.5], range(4)), "'m'"),
    "two parties": (labelled("alice,bob", [",".join(b) for b in BITS]), "'alice', 'bob'"),
    "parts down a column": ("part,value\nre,0.6\nre,0\nim,0\nim,0.8\n", "'re'"),
    "signs": ("amplitude,sign\n0.6,1\n0.8,-1\n", "'sign'"),
    "bell states on top": (csv(["Phi+", "Phi-", "Psi+", "Psi-"], PSI), r"Phi\+"),
    "bell states on both axes": (framed(["Phi+", "Phi-", "Psi+", "Psi-"]).to_csv(), "P.i"),
    "numbers of states": (
        saved(np.savez, psi=PSI, basis_states=[8, 4, 2, 1]),
        "basis_states|index",
    ),
    "an order in a comment": (csv("# order: HH HV VV VH\n", *PSI[:, None]), "'HH'"),
    "labels in comments": (csv(*(f"{PSI[k]} # {BITS[k]}\n" for k in ORDER)), "'10'"),
    "labels as notes": (labelled("note", LIGHT), "'VH'"),
    "stokes parameters": ("S0,S1,S2,S3\n1,0.1,0.2,0.3\n", "'S0'"),
    "two runs": ("run,re,im\n1,1,0\n1,0,0\n2,0,0\n2,1,0\n", "2 states"),
    "rows and columns": ({"rows": 4, "cols": 4, "data": pairs(PURE.ravel())}, "density"),
    "a count": (beside(n_qubits=4), "'n_qubits'"),
    "a count in settings": (beside(params={"L": 4}), "'L'"),
    "a count in a comment": (csv("# 4 qubits\n", *PSI[:, None]), "4 qubits"),
    "a count in a title": (csv("qubits,3\nre,im\n", *pairs(PSI)), "qubits 3"),
    "a count in a column": (labelled("n_qubits", [4] * 4, range(4)), "'n_qubits'"),
    "a count in an attribute": (hdf5({"num_sites": 4}, psi=PSI), "'num_sites'"),
    "a count on a sheet": (workbook(psi=pairs(PSI), info=[["qubits", 5]]), "'qubits'"),
    "dims": (f"Statevector({PSI.tolist()}, dims=(2, 2, 2))", "'dims'"),
    "a sector": (beside(sector="Sz=1"), "'sector'"),
    "a basis": (beside(basis="X"), "'basis'"),
    "an order of entries": (beside(order="x", index_order=[0, 2, 1, 3]), "'index_order'"),
    "a local dimension": (beside(d=3), "3 levels"),
    "ququarts": (beside(local_dim=4), "4 levels"),
    "a spin": (beside(spin=1.5), "4 levels"),
    "a spin as a fraction": (beside(site_type="S=3/2"), "4 levels"),
    "an oscillator": (beside(n_max=3), "4 levels"),
    "a block of momentum": (beside(kblock=0), "'kblock'"),
    "a basis with a known word": (beside(basis="total spin"), "'basis'"),
    "a basis in a name": (saved(np.savez, psi_bell_basis=PSI), "'psi_bell_basis'"),
    "a conjugate": (saved(np.savez, psi_dag=PSI), "'psi_dag'"),
    "logarithms": (saved(np.savez, log_psi=np.log(PSI)), "'log_psi'"),
    "magnitudes alone": (saved(np.savez, psi_abs=abs(PSI)), "'psi_abs'"),
    "phases beside": (saved(np.savez, amplitudes=abs(PSI), phi=np.angle(PSI)), "'phi'"),
    "a lattice": (beside(Lx=2, Ly=2), "'Lx'"),
    "atoms": (beside(n_atoms=4), "'n_atoms'"),
    "one energy a row": ("energy\n-1.5\n0.2\n0.4\n2\n", "'energy'"),
    "a time series": ("t,re,im\n0.1,1,0\n0.2,0.9,0.1\n0.3,0.8,0.2\n0.4,0.7,0.3\n", "time"),
    "a title": ("# Schmidt coefficients\n0.8\n0.6\n", "Schmidt"),
    "a unit": ("abs,phase (turns)\n0.6,0\n0.8,0.125\n", "turns"),
    "angles of a circuit": (saved(np.savez, params=[0.3, 1.2, -2, 0.4]), "'params'"),
    "a flat projector": (PURE.ravel(), "--read-as density"),
    "a bra": (beside(type="bra"), "'type'"),
    "energies": (saved(np.savez, energies=[-1.5, 0.2, 0.3, 2]), "'energies'"),
    "half of an array": ({"re": [0.6, 0], "im": [0, 0.8, 0]}, "'re'"),
    "a bare flat matrix": (RHO.ravel(), "--read-as density"),
    "no matrix": ({"rho": pairs(PSI)}, "'rho'"),
    "some paulis": (csv(PAULIS[:8], MEANS[:8]), "'YI'"),
    "qutrits": (np.ones(9), "qutrits"),
    "qutrits by labels": ({"00": 1, "11": 1, "22": 1}, "qutrits"),
    "qutrits by dims": ({"dims": [3, 3], "psi": {"00": 0.6, "11": 0.8}}, "qutrits"),
    "quil": ("DECLARE ro BIT[1]\nH 0\nRZ(pi/4) 0\n", "Quil"),
    "qc": (".v a b\n.i a b\n\nBEGIN\nH a\ntof a b\nEND\n", r"\.qc"),
    "circuit json": (
        {"qubits": 2, "circuit": [{"gate": "h", "targets": [0, 1]}]},
        "circuit in JSON",
    ),
    "counts": ({"XZ": {"00": 480, "11": 520}, "ZZ": {"00": 9, "01": 7}}, "stabcat robustness"),
    "counts in a table": (
        "basis,outcome,count\nX,0,9\nX,1,7\nZ,0,3\nZ,1,8\n",
        "stabcat robustness",
    ),
    "a gate": (unitary_group.rvs(4, random_state=0), "--gate"),
    "a real gate": (np.array([[1, 1], [1, -1]]) / 2**0.5, "--gate"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_not_understood_is_named(name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        load_target(stored(content))


@pytest.mark.parametrize(
    "name", ["unknown labels", "a permutation", "two parties", "a count", "a basis", "no matrix"]
)
def test_each_way_out_gives_a_state(name):
    with pytest.raises(InputError) as refusal:
        load_target(stored(REFUSED[name][0]))
    ways = re.findall(r"--read-as ([\w,-]*\w)", str(refusal.value))
    assert ways and all(load_target("in.dat", read_as=words).n == 2 for words in ways)


def with_more_said(content, expected):
    """The same file with an unknown column of labels, a tag, or a wrong count of qubits."""
    n = len(expected).bit_length() - 1
    if isinstance(content, dict):
        yield from (content | {"num_qubits": wrong} for wrong in (n - 1, n + 1, 2 * n))
        yield content | {"tag": "w7", "names": [f"w{k * 7 % 31}" for k in range(len(expected))]}
    if isinstance(content, str) and content[0] not in "{#":
        yield from (f"# n_qubits = {wrong}\n{content}" for wrong in (n - 1, n + 1, 2 * n))
        header, *lines = content.splitlines()
        shuffled = np.random.default_rng(0).permutation(len(lines))
        for form in ("{}", "w{}", "x{}y"):
            labels = ["tag", *map(form.format, shuffled)]
            yield csv(*zip(labels, [header, *lines], strict=True))
            yield csv(*zip([header, *lines], labels, strict=True))


@pytest.mark.parametrize("name", [n for n, (c, _) in READ.items() if isinstance(c, str | dict)])
def test_saying_more_gives_the_same_state_or_a_refusal(name):
    content, expected = READ[name]
    for changed in with_more_said(content, expected):
        try:
            assert is_state(load_target(stored(changed)).state, expected), changed
        except InputError as error:
            assert "\n" not in str(error)


@pytest.mark.parametrize(
    ("content", "word"),
    [("0.6|0> + 0.8|1>", word) for word in ("density", "interleaved", "probabilities", "re,im")]
    + [(RHO, "probabilities"), (PSI, "abs,phase"), (PSI, "counts"), ("t", "reversed-outcomes")],
)
def test_a_word_of_read_as_is_never_dropped(content, word):
    with pytest.raises(InputError):
        load_target(content, read_as=word)


def test_a_stated_order_of_bits_is_settled_by_the_user():
    path = stored(beside(endianness="little"))
    assert is_state(load_target(path, endian="little").state, PSI[[0, 2, 1, 3]])
    assert is_state(load_target(path, endian="big").state, PSI)


@pytest.mark.parametrize("said", [{"endianness": "little"}, {"qubit_order": [1, 0]}])
def test_a_stated_order_stops_only_those_who_count_qubits(said, caplog):
    path = stored(beside(**said))
    assert is_state(load_target(path).state, PSI)
    assert "--endian little" in caplog.text
    with pytest.raises(InputError, match="--endian little"):
        load_target(path, counts_qubits=True)


@pytest.mark.parametrize("name", ["params", "gate_output", "hamiltonian_gs", "mps_vector"])
def test_a_vector_of_norm_one_may_be_named_after_its_origin(name):
    assert is_state(load_target(stored(saved(np.savez, **{name: PSI}))).state, PSI)


@pytest.mark.parametrize(
    "said", [{"d": 2}, {"d": 4}, {"spin": 0.5}, {"S": 1}, {"J": 1.5}, {"backend": "127 qubits"}]
)
def test_keys_that_fit_qubits_are_harmless(said):
    assert is_state(load_target(stored(beside(**said))).state, PSI)


def test_only_a_complex_projector_with_magic_is_doubted():
    real, stabiliser = load_target("haar-real:2,0").state, np.array([1, 1j]) / np.sqrt(2)
    for vector in (np.kron(real, real), np.kron(stabiliser, stabiliser.conj())):
        assert is_state(load_target(vector).state, vector)
    assert is_state(load_target(PURE.ravel(), read_as="amplitude").state, PURE.ravel())
    with pytest.raises(InputError, match="--read-as density"):
        load_stack(np.array([PURE.ravel()] * 3), False, None, None, False)


def test_numbered_columns_of_energies_are_no_states():
    path = stored(csv("h,E0,E1,E2,E3\n", *([h, -2.1, -1.3, 0.4, 3.0] for h in (0.1, 0.2))))
    with pytest.raises(InputError, match=r"--read-as E0\.\.E3"):
        load_stack(path, False, None, None, False)


def test_a_lazy_adjoint_is_not_its_parent():
    with h5py.File("in.h5", "w") as file:
        file["_refs/a"] = RHO
        file["m"] = np.array((file["_refs/a"].ref,), [("parent", h5py.ref_dtype)])
    with pytest.raises(InputError, match="Adjoint"):
        load_target("in.h5")


def test_repair_takes_the_nearest_density_matrix_and_says_how_far(caplog):
    cvxpy = pytest.importorskip("cvxpy")
    noise = np.random.default_rng(1).normal(size=(4, 4, 2)) @ [0.15, 0.15j]
    estimate = PURE + noise - np.eye(4) * noise.trace().real / 4
    with pytest.raises(InputError, match="--repair"):
        load_target(estimate)
    nearest = cvxpy.Variable((4, 4), hermitian=True)
    distance = cvxpy.Problem(
        cvxpy.Minimize(cvxpy.norm(nearest - estimate, "fro")),
        [nearest >> 0, cvxpy.trace(nearest) == 1],
    ).solve()
    assert np.allclose(load_target(estimate, repair=True).state, nearest.value, atol=1e-3)
    assert f"{distance:.3g} away" in caplog.text


@pytest.mark.parametrize("side", [2, 4])
def test_bare_matrices_keep_their_numbers(side):
    gate = unitary_group.rvs(side, random_state=side)
    for content in (
        gate,
        csv(*gate),
        pairs(gate),
        {"U": pairs(gate)},
        entries("row,col,re,im\n", gate),
    ):
        assert np.allclose(load_numbers(stored(content))[0], gate)
    kraus = np.array([0.6 * np.eye(side), 0.8 * np.eye(side)[::-1]])
    assert np.array_equal(load_numbers(stored({"kraus": kraus.tolist()}))[0], kraus)
    assert np.array_equal(load_numbers(stored(csv(*np.eye(side)[::-1])))[0], np.eye(side)[::-1])
    with pytest.raises(InputError, match="'n_qubits'"):
        load_numbers(stored({"n_qubits": 3, "U": pairs(gate)}))


def test_formulas_keep_a_spreadsheets_commas_branches_and_text():
    for content, ratio in (
        ('1\n"=PRODUCT(0,4;2)"\n', 0.8),
        ("re;im\n0,5;0\n=SUM(0,5);0\n", 1),
        ("1\n=IMSQRT(1/-4)\n", 0.5j),
        (workbook(psi=[[1], ["=SUM(notes!A1:A3)"]], notes=[[2], ["3"], ["pi"]]), 2),
    ):
        state = load_target(stored(content)).state
        assert state[1] / state[0] == pytest.approx(ratio)


GRID = np.array([[load_target(f"haar:2,{3 * j + k}").state for k in range(3)] for j in range(4)])


def stack(content, by_column=False):
    targets, parameters = load_stack(stored(content), by_column, None, None, False)
    assert not [target for target in targets if isinstance(target, InputError)]
    return targets, parameters


@pytest.mark.parametrize(
    "grid", [GRID, GRID[:, :2], np.einsum("...j,...k->...jk", GRID, GRID.conj())]
)
def test_each_of_two_axes_takes_the_array_of_its_length(grid):
    fields, times = [0.1, 0.2, 0.3, 0.4], [5, 6, 7][: grid.shape[1]]
    targets, found = stack(saved(np.savez, states=grid, h=fields, t=times))
    assert list(zip(found["h"], found["t"], strict=True)) == list(product(fields, times))
    for target, place in zip(targets, np.ndindex(grid.shape[:2]), strict=True):
        assert is_state(target.state, grid[place])
        assert np.array_equal(load_target(target.given).state, target.state)


def test_a_printed_name_is_an_input():
    targets, _ = stack(GRID[:, 0].T, by_column=True)
    np.save("v.npy", GRID[:, 0].T)
    assert np.array_equal(load_target("v.npy[:,3]").state, targets[3].state)
    with pytest.raises(InputError, match=r"no state \[:,4\]"):
        load_target("v.npy[:,4]")
    path = stored(hdf5({}, **{"J=1, h=2": PSI, "J=1, h=3": PSI[::-1]}))
    assert np.array_equal(load_target(f"{path}:J=1, h=3").state, PSI[::-1])


def test_a_stack_accounts_for_its_names_labels_and_counts():
    both = np.array([RHO, PURE])
    for content, expected in (
        (saved(np.savez, rhos=both.reshape(2, 16)), both),
        (saved(np.savez, data=both, state_projectors=np.array([PURE] * 3)), both),
        ({"basis": LIGHT[::-1], "states": pairs(GRID[0, :, ::-1])}, GRID[0]),
        (csv(["h", *LIGHT[::-1]], *np.c_[[1, 2, 3], GRID[0, :, ::-1]]), GRID[0]),
        (csv(PAULIS, MEANS, MEANS), [RHO, RHO]),
    ):
        found = stack(content)[0]
        assert all(is_state(t.state, e) for t, e in zip(found, expected, strict=True))
    with pytest.raises(InputError, match="--read-as density"):
        stack(both.reshape(2, 16))
    records = [{"n_qubits": n, "psi": pairs(PSI)} for n in (2, 4)]
    first, second = load_stack(stored(records), False, None, None, False)[0]
    assert first.n == 2 and "'n_qubits'" in str(second)


def test_text_parameters_stay_as_written_and_a_total_is_no_state():
    names = ["5 ㎡", "a\nb", "x² – y", "run #3"]
    rows = [[f'"{name}"', 0.6, 0.8] for name in names]
    sheet = [["name", "a0", "a1"], *([name, 0.6, 0.8] for name in names), ["Total", 2.4, 3.2]]
    for content in (
        csv("name,a0,a1\n", *rows, ["Total", 2.4, 3.2]),
        json.dumps({"name": names, "states": [[0.6, 0.8]] * 4}, ensure_ascii=False),
        workbook(scan=sheet),
    ):
        assert stack(content)[1] == {"name": names}
