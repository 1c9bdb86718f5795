"""Adding another's basis or results to the store, all or none, once they pass every check."""

from __future__ import annotations

import hashlib
import os
from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING

from ..catalogue.estimates import check_limit
from ..catalogue.library import Catalogues
from ..errors import InputError
from ..runtime.locations import PathLike
from ..runtime.reporting import note, progress
from ..runtime.scheduling import open_workers
from ..runtime.workers import thread_count
from ..stabiliser.counting import state_count
from .manifest import MANIFEST_NAME, Manifest, checked_manifest
from .outcomes import Import

if TYPE_CHECKING:
    from ..result_store.result import Result


def import_path(
    given: PathLike, threads: int | None, home: PathLike | None, db: str | None
) -> Import:
    thread_count(threads)
    name = os.fspath(given)
    path = Path(os.path.expanduser(name)).absolute()  # noqa: PTH111 (this one never raises)
    if name == "-" or _is_json_file(path):
        from ..result_store.result_file import file_content, results_in

        content, path = file_content(name), Path(name) if name == "-" else path
        results, digest = results_in(content, name), hashlib.sha256(content).hexdigest()
        return _import_results(results, path, digest, threads, home, db)
    manifest = checked_manifest(path)
    if manifest.kind == "basis":
        return _import_basis(path, manifest, threads, home)
    from .results_reading import read_results

    return _import_results(read_results(path, manifest), path, manifest.digest, threads, home, db)


def _is_json_file(path: Path) -> bool:
    """Other parts of an export are left to the manifest's reader, which says what to give."""
    is_file = os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112
    exported = path.name == MANIFEST_NAME or path.suffix in (".parquet", ".npz", ".mtx", ".csv")
    return is_file and not exported


def _import_basis(
    folder: Path, manifest: Manifest, threads: int | None, home: PathLike | None
) -> Import:
    from .basis_folder import check_basis

    n, real, catalogues = manifest.n, manifest.real, Catalogues(home)
    check_limit(n, real)
    before = catalogues.find(n, real) or catalogues.find(n, True)
    with open_workers(threads) as workers:
        check_basis(folder, manifest, workers)
        if before:
            before.require_intact()
        # The rows are now known, and building them again keeps foreign bytes out of the store:
        # a file with true rows and false statistics would still mislead a query.
        catalogues.ingest(n, real, workers)
    stored = before.triples if before else 0
    added = state_count(n, real) - 2**n - stored
    return Import("basis", folder, manifest.digest, added, stored, n, real)


def _import_results(
    given: list[Result],
    path: Path,
    digest: str,
    threads: int | None,
    home: PathLike | None,
    db: str | None,
) -> Import:
    from ..computing.saved import open_store
    from ..computing.verifying import check_result
    from ..result_store.relabelling import same_but_for_names
    from ..result_store.result import UNCHECKED, VERIFIED

    store, given = open_store(home, db), [replace(result, reused=False) for result in given]
    results = {result.id: result for result in given}
    if twice := [result.id for result in given if results[result.id] != result]:
        raise InputError(f"{path} gives two results the id {twice[0]}, so nothing was imported.")
    stored = store.with_ids(results)
    for result in given:
        if (old := stored.get(result.id)) and old.checked == UNCHECKED:
            result = results[result.id] = _unchecked(result)
        if old and not same_but_for_names(old, result):
            raise InputError(
                f"The result {result.id} in {path} differs from the one stored under that id, "
                "so nothing was imported; import it into another store with --home or --db."
            )
    if renamed := sum(stored[result_id] != results[result_id] for result_id in stored):
        note(f"The store files {renamed:,} of these results under other names, which stay.")
    new = [result for result in results.values() if result.id not in stored]
    with progress("Verifying", len(new)) as report:
        for done, result in enumerate(new):
            report(done, f"{done:,} of {len(new):,} results")
            verification = check_result(result, threads)
            if not verification.passed:
                problems = "; ".join(problem.rstrip(".") for problem in verification.problems)
                raise InputError(
                    f"The result {result.id} in {path} fails verification ({problems}), "
                    "so nothing was imported; ask for an export without it."
                )
            for sentence in () if result.statistics else verification.unchecked:
                note(f"{result.id}: {sentence.partition(';')[0]}.")
            is_proved = result.statistics or isfinite(verification.upper)
            new[done] = replace(result, checked=VERIFIED) if is_proved else _unchecked(result)
    added = store.save_all(new) if new else 0
    return Import("results", path, digest, added, len(results) - added)


def _unchecked(result: Result) -> Result:
    """Its numbers are kept as they came, but nothing here has proved them."""
    from ..result_store.result import UNCHECKED

    return replace(result, certified=False, closed_form=None, checked=UNCHECKED)
