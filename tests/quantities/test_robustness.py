"""Results about mixed states, from the command to the verifier."""

import json
from dataclasses import replace

import numpy as np
import pytest
from oracles import all_stabiliser_states, stim_amplitudes

import stabcat
from stabcat.targets.named import named_state


def test_a_mixed_fidelity_agrees_with_brute_force_and_is_handed_over(tmp_path):
    result, states = stabcat.fidelity("ginibre:3,0"), all_stabiliser_states(3)
    expected = np.einsum("si,ij,sj->s", states.conj(), result.target, states).real.max()
    assert result.value == pytest.approx(expected) and stabcat.verify(result).certified
    stabcat.export_results(tmp_path / "export")
    stabcat.import_(tmp_path / "export", home=tmp_path / "other")
    assert stabcat.results(home=tmp_path / "other") == [result]


def test_the_printed_terms_sum_to_the_state(cli):
    data = json.loads(cli("robustness", "ginibre:2,0", "--json").stdout)
    total = 0
    for term in data["terms"]:
        state = stim_amplitudes(term["generators"])
        total += complex(*term["coefficient"]) * np.outer(state, state.conj())
    assert data["symmetry"] is None
    assert np.allclose(total, np.array(data["target"]) @ [1, 1j], atol=1e-6)


def test_reuse_keeps_a_matrix_apart_from_its_transpose():
    rho = named_state("ginibre:2,1")
    first = stabcat.robustness(rho)
    assert stabcat.robustness("ginibre:2,1").id == first.id
    conjugate = stabcat.robustness(rho.T)
    assert conjugate.id != first.id
    assert stabcat.verify(conjugate, input=rho.T).passed
    assert not stabcat.robustness(rho, generalised=True).reused


@pytest.mark.parametrize(("p", "place"), [(0.29, "outside the"), (0.3, "inside the")])
def test_the_polytope_is_named(cli, p, place):
    assert f"{place} stabiliser polytope" in cli("robustness", "t", "--noise", f"white:{p}").stdout


def test_an_exact_proof_settles_the_place_in_the_polytope(cli):
    printed = cli("robustness", "t", "--noise", "white:0.5", "--exact").stdout
    assert "exactly a mixture of stabiliser states" in printed and "within" not in printed


def flip_a_weight(data):
    data["terms"][0]["coefficient"][0] *= -1


def bend_the_witness(data):
    data["witness"][0][0][0] += 0.01


FORGERIES = {
    "weight": flip_a_weight,
    "complex weight": lambda data: data["terms"][0]["coefficient"].__setitem__(1, 1e-3),
    "witness": bend_the_witness,
    "skew witness": lambda data: data["witness"][0][1].__setitem__(0, 9),
    "vector witness": lambda data: data.update(witness=data["witness"][0]),
    "symmetry": lambda data: data.update(symmetry="permutations"),
    "target": lambda data: data["target"].reverse(),
    "noise": lambda data: data["provenance"].update(input="haar:2,0 --noise white:0.2"),
    "quantity": lambda data: data.update(quantity="extent"),
}


@pytest.mark.parametrize("generalised", [False, True])
@pytest.mark.parametrize("forgery", FORGERIES)
def test_an_altered_result_is_rejected(forgery, generalised):
    result = stabcat.robustness("haar:2,0", noise="white:0.1", generalised=generalised)
    assert stabcat.verify(result).certified
    FORGERIES[forgery](data := result.to_json())
    assert not stabcat.verify(data).passed


def test_an_extent_cannot_claim_a_symmetry():
    assert not stabcat.verify(replace(stabcat.solve("t^2"), symmetry="permutations")).passed


def test_every_format_says_that_symmetric_terms_are_averages(cli):
    result = stabcat.robustness("t^5", noise="dephasing:0.05")
    assert result.symmetry == "permutations" and stabcat.verify(result).certified
    for format in ("table", "latex", "stim"):
        assert "all orders of the qubits" in cli("show", result.id, "--format", format).stdout
    assert "permutations" in stabcat.render(result, "csv")
    assert cli("show", result.id, "--format", "moves").returncode == 2


def test_a_proved_one_in_another_spelling_is_not_put_outside_the_polytope(cli, tmp_path):
    data = stabcat.robustness("t", noise="white:0.5", exact=True).to_json()
    data["exact"]["value"] = "2/2"
    (file := tmp_path / "result.json").write_text(json.dumps(data))
    assert "inside the stabiliser polytope" in cli("show", str(file)).stdout
