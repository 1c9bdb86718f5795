"""Files from h5py. Those that stand for MATLAB's and JLD2's follow their layouts."""

import zlib
from contextlib import contextmanager

import h5py
import numpy as np
import pytest

from stabcat import InputError, amplitudes
from stabcat.reading.formats import hdf5

PSI = amplitudes("haar:2,3")
RHO = np.outer(PSI, PSI.conj())


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.h5"


@contextmanager
def written_by(banner, path):
    with h5py.File(path, "w", userblock_size=512) as file:
        yield file
    with path.open("r+b") as stream:
        stream.write(banner)


def by_columns(array, names):
    return np.ascontiguousarray(array.T).view([(name, float) for name in names])


def is_psi(state):
    return abs(np.vdot(amplitudes(state), PSI)) == pytest.approx(1)


@pytest.mark.parametrize("packing", [None, "gzip", "lzf"])
@pytest.mark.parametrize("n", [1, 3, 10])
def test_a_state_comes_back_to_the_bit(path, n, packing):
    psi = amplitudes(f"haar:{n},4")
    table = np.rec.fromarrays([np.arange(2**n), psi.real, psi.imag], names="index,re,im")[::-1]
    labels = np.array([f"{k:0{n}b}" for k in range(2**n)][::-1], object)
    for arrays in (
        {"psi": psi},
        {"run/7/psi": psi[:, None], "run/times": np.arange(5), "dims": [2] * n},
        {"psi/real": psi.real, "psi/imag": psi.imag},
        {"table": table},
        {"bits": labels.astype("S"), "amplitudes": psi[::-1]},
    ):
        with h5py.File(path, "w") as file:
            for name, array in arrays.items():
                file.create_dataset(name, data=array, compression=packing, shuffle=bool(packing))
            file["title"] = "four"
        assert np.array_equal(amplitudes(path), psi)


def test_one_of_several_is_chosen_by_its_path(path):
    with h5py.File(path, "w") as file:
        file["before/psi"], file["after/psi"], file["after/rho"] = [1, 0], PSI, RHO
        file["after/loop"] = file["/"]
    with pytest.raises(InputError, match=r"--read-as after/psi.*--read-as before/psi"):
        amplitudes(path)
    assert all(is_psi(f"{path}:{name}") for name in ("after/psi", "/after/psi", "rho"))
    assert amplitudes(f"{path}:before").tolist() == [1, 0]


def test_matlab_stores_by_columns_and_its_cells_by_reference(path):
    def put(name, array, kind="double"):
        file[name] = by_columns(array, ("real", "imag")) if array.dtype == complex else array.T
        file[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return file[name].ref

    with written_by(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", path) as file:
        put("rho", RHO)
        put("title", np.array([[*b"four"]], np.uint16), "char")
        pair = [[put("#refs#/a", np.ones((1, 1))), put("#refs#/b", PSI[:, None])]]
        put("c", np.array(pair, h5py.ref_dtype), "cell")
        file["runs/psi"] = np.array(pair, h5py.ref_dtype).T
        file["runs"].attrs["MATLAB_class"] = np.bytes_("struct")
        file["thin/jc"], file["thin/ir"], file["thin/data"] = [0, 2], [0, 3], [0.6, 0.8]
        file["thin"].attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=4)
    assert all(is_psi(f"{path}:{name}") for name in ("rho", "c", "c{2}", "runs(2).psi"))
    assert amplitudes(f"{path}:thin").tolist() == [0.6, 0, 0, 0.8]
    with pytest.raises(InputError, match="nothing called 'title'"):
        amplitudes(f"{path}:title")


def test_julia_stores_by_columns_and_its_structs_as_records(path):
    with written_by(b"HDF5-based Julia Data Format, version 0.2.0", path) as file:
        file["rho"], file["_refs/a"] = (by_columns(a, ("re", "im")) for a in (RHO, PSI))
        file["_refs/i"], file["_refs/v"] = [1, 4], [0.6, 0.8]
        a, i, v = (file[f"_refs/{name}"].ref for name in "aiv")
        file["ket"] = np.array((2, a), [("n", int), ("data", h5py.ref_dtype)])
        fields = [("n", int), ("nzind", h5py.ref_dtype), ("nzval", h5py.ref_dtype)]
        file["thin"] = np.array((4, i, v), fields)
    assert all(is_psi(f"{path}:{name}") for name in ("rho", "ket", "ket.data"))
    assert amplitudes(f"{path}:thin").tolist() == [0.6, 0, 0, 0.8]


@pytest.mark.parametrize("name", ["link", "soft", "raw", "virtual"])
def test_nothing_leads_to_another_file(path, tmp_path, name):
    with h5py.File(other := tmp_path / "other.h5", "w") as file:
        file["psi"] = PSI
    PSI.tofile(raw := tmp_path / "raw")
    layout = h5py.VirtualLayout(PSI.shape, complex)
    layout[:] = h5py.VirtualSource(other, "psi", PSI.shape)
    with h5py.File(path, "w") as file:
        file["link"], file["soft"] = h5py.ExternalLink(other, "psi"), h5py.SoftLink("/link")
        file.create_dataset("raw", PSI.shape, complex, external=[(raw, 0, PSI.nbytes)])
        file.create_virtual_dataset("virtual", layout)
    with h5py.File(path) as file:
        assert np.array_equal(file[name], PSI)
    with pytest.raises(InputError, match=r"another file|only a link"):
        amplitudes(f"{path}:{name}")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("long", "at most 10 qubits"),
        ("chunky", "limit of 64 MB"),
        ("lying", "past the size that it states"),
        ("blank", "never written"),
    ],
)
def test_limits(path, name, message):
    with h5py.File(path, "w") as file:
        file.create_dataset("long", (2**40,), float, chunks=(1024,))
        file.create_dataset("chunky", (4,), float, maxshape=(None,), chunks=(2**28,))
        lying = file.create_dataset("lying", (4,), float, chunks=(4,), compression="gzip")
        lying.id.write_direct_chunk((0,), zlib.compress(bytes(10**7)))
        file.create_dataset("blank", (4,), float, fillvalue=1)
    with pytest.raises(InputError, match=message):
        amplitudes(f"{path}:{name}")


def test_a_cell_that_holds_itself_is_refused(path):
    with h5py.File(path, "w") as file:
        cell = file.create_dataset("c", (2,), h5py.ref_dtype)
        cell[0] = cell[1] = cell.ref
    with pytest.raises(InputError, match="50 levels"):
        amplitudes(path)


def test_a_file_cut_short_and_a_missing_library_are_named(path, monkeypatch):
    with h5py.File(path, "w") as file:
        file["psi"] = PSI
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="not a whole HDF5"):
        amplitudes(path)
    monkeypatch.setattr(hdf5, "h5py", None)
    with pytest.raises(InputError, match=r"stabcat\[hdf5\]"):
        amplitudes(path)
