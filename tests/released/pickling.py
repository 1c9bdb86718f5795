"""Pickles one of each thing that the public functions return.

`python tests/released/pickling.py tests/released/pickles-N.pickle` records a release. A recording
is never rewritten.
"""

import os
import pickle
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import stabcat


def returned_things():
    """Needs an empty store, and an empty current folder."""
    extent = stabcat.solve("t^2", "search", label="first", parameters={"field": 0.5})
    things = {
        "extent": extent,
        "wide": stabcat.solve("cs*ghz:9", "search", exact=True),
        "mixed": stabcat.robustness("ghz:2*t", keep="3,1", noise="white:0.1"),
        "entropy": stabcat.entropy("t"),
        "nullity": stabcat.nullity("t*ghz:10"),
        "results": stabcat.results(),
        "summaries": stabcat.summaries(),
        "verification": stabcat.verify(extent),
        "moves": stabcat.moves(extent),
        "state": stabcat.state("ghz:2"),
        "triples": list(stabcat.triples("ghz:2")),
        "dependent triples": list(stabcat.triples("ghz:2", all=True)),
        "errors": list(stabcat.solve_each(["no such", "haar:2,0"], exact=True)),
        "catalogue": stabcat.ingest(1),
        "check": stabcat.check(),
        "export": stabcat.export_results("export"),
        "import": stabcat.import_("export"),
        "deletion": stabcat.delete(extent),
        "removal": stabcat.remove(1),
        "functions": [stabcat.solve, stabcat.rank_each],
    }
    shown = {name: thing.to_json() for name, thing in things.items() if hasattr(thing, "to_json")}
    return things, shown


if __name__ == "__main__":
    recording = Path(sys.argv[1]).absolute()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ.pop("STABCAT_DB", None)
        os.environ["STABCAT_HOME"] = "home"
        recording.write_bytes(pickle.dumps(returned_things(), 4))
