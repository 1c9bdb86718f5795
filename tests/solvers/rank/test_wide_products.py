import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st

import stabcat
from stabcat.stabiliser.counting import state_count
from stabcat.stabiliser.long_ids import long_amplitudes, long_generators, long_id
from stabcat.targets.named import named_state


def from_stim(generators):
    tableau = stim.Tableau.from_stabilizers([*map(stim.PauliString, generators)])
    vector = tableau.to_state_vector(endian="big").astype(complex)
    units = (vector / vector[np.flatnonzero(np.abs(vector) > 1e-6)[0]]).round()
    return units / np.linalg.norm(units)


@given(st.integers(1, 13), st.randoms(use_true_random=False))
def test_long_ids_continue_the_numbering(n, random):
    state_id = random.randrange(state_count(n))
    rows = long_generators(n, state_id)
    assert long_id(rows) == state_id
    assert np.allclose(long_amplitudes(rows), from_stim(map(str, rows)))
    if n <= 10:
        assert tuple(map(str, rows)) == stabcat.StabiliserState(n, state_id).generators


@pytest.mark.parametrize(("name", "terms"), [("t^12", 49), ("w:5*ccz*c3z", 12)])
def test_a_wide_product_is_decomposed_by_its_factors(name, terms, tmp_path, cli):
    result = stabcat.rank(name, target=terms, time_limit=None)
    total = sum(term.coefficient * from_stim(term.generators) for term in result.terms)
    assert result.value <= terms and np.allclose(total, result.target, atol=1e-12)
    assert result.core or np.allclose(total, named_state(name, 24))
    assert stabcat.verify(result).passed and stabcat.rank(name, target=terms).reused
    for format in ("table", "latex", "csv", "stim", "python"):
        assert cli("show", result.id, "--format", format).returncode == 0
    assert cli("show", result.id, "--format", "moves").returncode == 2
    stabcat.export_results(tmp_path / "export")
    assert stabcat.import_(tmp_path / "export", home=tmp_path / "other").added == 1


def test_a_wide_state_that_is_no_product_is_refused():
    with pytest.raises(stabcat.InputError, match="needs a product"):
        stabcat.rank("haar:11,0")
