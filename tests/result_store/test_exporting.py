import pyarrow.parquet as pq
import sqlalchemy as sa

import stabcat


def test_results_pass_through_postgres_and_its_password_does_not(postgres, tmp_path, cli):
    long_id = 2**66 + 1
    saved = [stabcat.solve("haar:2,0"), stabcat.fidelity(f"id:10,{long_id}")]
    folder, sqlite = tmp_path / "results", f"sqlite:///{tmp_path}/other.sqlite"
    runs = [cli("export", "results", "-o", folder, "--json"), cli("import", folder, "--db", sqlite)]
    assert stabcat.results(db=sqlite) == saved

    saved.append(stabcat.solve("t", db=sqlite))
    runs.append(cli("import", stabcat.export_results(tmp_path / "back", db=sqlite).path))
    assert stabcat.results() == saved
    assert saved[1].terms[0].state_id == long_id

    # Compression would hide a password from a search of the bytes alone.
    texts = [str(pq.read_table(path).to_pylist()) for path in folder.glob("*.parquet")]
    texts += [path.read_bytes().decode("latin-1") for path in folder.iterdir()]
    texts += [run.stdout + run.stderr for run in runs]
    assert [run.returncode for run in runs] == [0, 0, 0]
    assert sa.make_url(postgres).password not in "".join(texts)
