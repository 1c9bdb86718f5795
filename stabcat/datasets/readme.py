"""The README of an exported folder, for a reader who has never heard of stabcat."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from .manifest import MANIFEST_NAME, ListedFile, Manifest

README_NAME = "README.md"
PAPER = (
    "N. de Silva, M. Yin and S. Strelchuk, Bases for optimising stabiliser decompositions "
    "of quantum states, arXiv:2311.17384."
)

_BASIS = """\
# The {n}-qubit {real}stabiliser states and a basis of their linear dependencies

Each state but the {computational} computational ones is the parent of one triple:

    |parent> = (|child0> + i^phase |child1>) / sqrt(2)

The matrix B has a row for each state and a column for each parent, both in ascending order of id:
sort `states` by `state_id` to get the id of every row. A column holds 1 at the parent, -1/sqrt(2)
at child0 and -i^phase/sqrt(2) at child1.

## Columns

| table | rows | columns |
|---|---|---|
| `lagrangians` | {lagrangians:,} | `lagrangian_id`; `support_rank`; `q` and `p`, the X and Z \
parts of the n rows of the check matrix, each an integer of n bits |
| `states` | {states:,} | `state_id`; `lagrangian_id`; `signs`; `support_rank`, the k for which \
2^k amplitudes are nonzero |
| `triples` | {triples:,} | the state ids `parent`, `child0` and `child1`; `phase`, from 0 to 3 |

The columns `n` and `is_real` are in the names of the folders (Hive partitioning). DuckDB and
pandas read `is_real` as the text "true" or "false".

## Reading

    duckdb.sql("from 'triples/**/*.parquet'")
    pandas.read_parquet("triples")
    polars.read_parquet("triples")

## Conventions

- The check matrix [q|p] is in reduced row echelon form. Its row j stabilises the state as
  (-1)^(s_j) (-i)^(p_j . q_j) Z^(p_j) X^(q_j), where s_1 ... s_n are the bits of `signs`, most
  significant first.
- `state_id` is `lagrangian_id` * 2^n + `signs`. A real state has the same id in every export.
- `child0` has the split qubit, the leading one of q_1, at 0.
"""

_RESULTS = """\
# Decompositions into stabiliser states

Each result writes a target, or an approximation to it, as a sum of stabiliser states s. The target
is a vector psi or a density matrix rho.

| `quantity` | `value` |
|---|---|
| `extent` | the least squared 1-norm of the coefficients |
| `fidelity` | the largest <s\\|rho\\|s>, or squared overlap, for a state s, which is the one term |
| `rank`, `approximate_rank` | the number of terms |
| `robustness` | the least 1-norm of real x with rho = sum of x_s \\|s><s\\| |
| `generalised_robustness` | the least sum of x >= 0 with sum of x_s \\|s><s\\| >= rho |
| `entropy`, `nullity` | the stabiliser Renyi entropy and the nullity, which have no terms |
| `gate_extent`, `channel_robustness` | the extent over Cliffords and the robustness over \
stabiliser channels; the target is the Choi state, or the output on \\|+...+> |
| `measured_robustness`, `measured_entropy` | bounds from measured counts, which hold only with \
the confidence in `statistics` |

The true quantity lies between `lower` and `upper`, and `certified` says that they meet. An extent's
lower bound is |<w|psi>|^2 / max_s |<s|w>|^2 for its witness w. That of a robustness is
|Tr(W rho)| / max_s |<s|W|s>| for its witness W, a matrix. Where `symmetry` is "permutations", each
term stands for its mean over all orders of the qubits.

## Columns

| file | rows | columns |
|---|---|---|
| `results.parquet` | {results:,} | `id`, `quantity`, `n` (qubits), `label`, `project`, `value`, \
`lower`, `upper`, `certified`, `closed_form` (a numerical match, not a proof), `method`, \
`created_at`, `provenance` (JSON text), `input` (the state's name or file), `symmetry`, \
`core` (JSON text: if set, `n`, the target and the terms are those of a wide state's core), \
`exact` (JSON text: if set, a proof in exact arithmetic, with numbers that SymPy reads; \
if its `recognised` is true, it is about a state that was recognised from floats), \
`gate`, `counts` and `statistics` (JSON text, for gates and for measured counts) |
| `terms.parquet` | {terms:,} | `result_id`, `position`, `n`, `state_id`, the coefficient's `re` \
and `im`, `generators` (signed Pauli strings, joined by commas) |
| `targets.parquet` | {targets:,} | `result_id`, `basis_index` (a matrix's row), the entry's `re` \
and `im`, `column_index` (null in a vector) |
| `witnesses.parquet` | {witnesses:,} | the same, for the results that have a witness |
| `parameters.parquet` | {parameters:,} | `result_id`, `position`, `name`, `value` (null unless \
it is a number), `text` |

## Reading

    duckdb.sql("from 'results.parquet' r join 'terms.parquet' t on t.result_id = r.id")
    pandas.read_parquet("results.parquet")
    polars.read_parquet("terms.parquet")

## Conventions

- `state_id` is decimal text, because ten-qubit ids pass 2^64. Never convert it to a float.
"""

_ENDING = f"""\
- Qubit 1 is the leftmost letter of a Pauli string and the most significant bit of a basis index.
- A stabiliser state's first nonzero amplitude is real and positive.

## Checking and citing

stabcat wrote this folder, in export format {{version}}. `{MANIFEST_NAME}` has the SHA-256 of
each file, and `stabcat import FOLDER` checks both the files and the mathematics. The digest of
the data is

    {{digest}}

Please cite: {PAPER}
"""


def finish_folder(folder: Path, data: Manifest) -> Manifest:
    """Add the README and the manifest to a folder that holds the files listed in `data`."""
    if data.kind == "results":
        text = _RESULTS.format(**data.rows)
    else:
        real = "real " if data.real else ""
        text = _BASIS.format(n=data.n, real=real, computational=2**data.n, **data.rows)
    text += _ENDING.format(version=data.version, digest=data.digest)
    (folder / README_NAME).write_bytes(text.encode())
    files = (*data.files, ListedFile.describe(folder, README_NAME))
    manifest = replace(data, files=files)
    manifest.write(folder)
    return manifest
