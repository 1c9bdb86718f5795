import io
import random
import struct
import zlib

import numpy as np
import pytest
from scipy import io as matlab
from scipy import sparse

from stabcat import InputError, amplitudes

PSI = amplitudes("haar:2,3")


def saved(variables, **options):
    matlab.savemat(stream := io.BytesIO(), variables, **options)
    return stream.getvalue()


def cells(*entries):
    array = np.empty(len(entries), object)
    for place, entry in enumerate(entries):
        array[place] = entry
    return array


@pytest.mark.parametrize("is_packed", [False, True])
@pytest.mark.parametrize("n", [1, 2, 4, 10])
def test_a_state_is_found_wherever_it_lies(read, n, is_packed):
    psi = amplitudes(f"haar:{n},5")
    for variables in (
        {"run": {"psi": psi, "energy": -1.25, "title": "four"}, "dims": [2] * n},
        {"a": {"b": {"c": sparse.csc_array(psi[:, None]), "dims": [2] * n}}},
        {"c": cells("title", 3, psi)},
        {"run": {"re": psi.real, "im": psi.imag}},
        {"run": {"psi": psi, "probs": np.abs(psi) ** 2}},
    ):
        assert np.array_equal(read(saved(variables, do_compression=is_packed)), psi)


def test_fields_and_cells_are_named_as_in_matlab(read):
    runs = np.array([([1, 0],), (PSI,)], [("psi", object)])
    data = saved({"runs": runs, "c": cells([0, 1], PSI), "s": {"x": {"final": PSI}}})
    with pytest.raises(InputError, match=r"'runs\(2\).psi'.*'c\{1\}'.*s.x.final"):
        read(data)
    for name in ("runs(2).psi", "runs(2)", "c{2}", "c.2", "s", "final", "S.x.final"):
        assert np.array_equal(read(data, name), PSI)


@pytest.mark.parametrize("bits", [["11", "00"], cells("11", "00")], ids=["char", "cell"])
def test_labels_beside_the_amplitudes_count(read, bits):
    assert read(saved({"bits": bits, "amplitudes": [0.8j, 0.6]})).tolist() == [0.6, 0, 0, 0.8j]


def test_a_struct_that_unpacks_past_the_limit_is_refused_but_spoils_no_other(read):
    plain = saved({"big": {"zeros": np.zeros(8_100_000)}})
    packed = zlib.compress(plain[128:], 1)
    data = saved({"psi": PSI}) + struct.pack("<II", 15, len(packed)) + packed
    with pytest.raises(InputError, match="limit of 64 MB"):
        read(data, "big")
    assert np.array_equal(read(data), PSI)


def test_a_cell_array_that_only_claims_to_be_huge_is_refused(read):
    data = saved({"c": cells(1, 2, 3)})
    with pytest.raises(InputError, match="limit of 10,000"):
        read(data.replace(struct.pack("<ii", 1, 3), struct.pack("<ii", 2**15, 2**15), 1))


def test_any_damage_gives_a_state_or_a_refusal(read):
    whole = saved({"s": {"psi": PSI, "c": cells("a", sparse.csc_array(PSI[:, None]))}, "v": PSI})
    chance = random.Random(0)
    for _ in range(400):
        data = bytearray(whole)
        data[chance.randrange(128, len(data), 4)] = chance.choice([0, 1, 2, 5, 8, 14, 15, 200])
        try:
            vector = read(bytes(data), chance.choice(["psi", "s.c.2", "v"]))
            assert np.linalg.norm(vector) == pytest.approx(1)
        except InputError as error:
            assert "\n" not in str(error)
