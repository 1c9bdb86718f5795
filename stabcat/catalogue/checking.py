"""Finding damage in a stored partition, and rebuilding what is damaged."""

from __future__ import annotations

import random
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..runtime.reporting import progress
from ..runtime.workers import Workers
from ..stabiliser.amplitudes import POWERS_OF_I, amplitude_rows
from ..stabiliser.counting import state_count
from .blocks import as_array, read_row_group, require_true_rows
from .ingesting import make_table_folders, writing
from .integrity import file_problem
from .layout import MANIFEST_NAME, Span, partition_path, shards_of
from .manifest import DamagedFile, ShardRecord, StoredFile, manifest_bytes, read_partition
from .shards import write_shard, write_whole

_SAMPLED_SHARDS = 48
_SAMPLED_TRIPLES = 1000


class Findings(NamedTuple):
    """How many files were checked and triples compared with amplitudes, and what is wrong."""

    files: int
    sampled: int
    damaged: list[DamagedFile]


def check_partition(root: Path, n: int, is_real: bool, shared: bool, workers: Workers) -> Findings:
    """Check every checksum and count, and a random row group in each of some random shards."""
    try:
        shards = read_partition(root, n, is_real, shared).shards
    except DamagedFile as damage:
        return Findings(1, 0, [damage])
    chosen = set(random.Random().sample(range(len(shards)), min(len(shards), _SAMPLED_SHARDS)))
    tasks = ((shard, place in chosen) for place, shard in enumerate(shards))
    found: list[Findings] = []
    with progress(f"Checking n = {n}", len(shards)) as report:
        for findings in workers.run(_check_shard, tasks):
            found.append(findings)
            report(len(found))
    damaged = sorted((file for each in found for file in each.damaged), key=lambda file: file.path)
    files = 1 + sum(each.files for each in found)
    return Findings(files, sum(each.sampled for each in found), damaged)


def _check_shard(shard: ShardRecord, sample: bool) -> Findings:
    groups = shard.span.row_groups()
    index = random.Random().randrange(len(groups))
    sampled, damaged = 0, []
    for table, file in shard.files.items():
        try:
            if problem := file_problem(file) or _count_problem(file, table, groups):
                raise DamagedFile(file.path, problem, file.shared)
            if sample:
                sampled += _check_row_group(file, table, index, groups[index])
        except DamagedFile as damage:
            damaged.append(damage)
    return Findings(len(shard.files), sampled, damaged)


def _count_problem(file: StoredFile, table: str, groups: list[Span]) -> str | None:
    try:
        metadata = pq.read_metadata(file.path)
    except (OSError, pa.ArrowException):
        return "cannot be read as Parquet"
    counts = [metadata.row_group(index).num_rows for index in range(metadata.num_row_groups)]
    if counts != [group.rows(table) for group in groups]:
        return "does not hold the number of rows that it should"
    return None


def _check_row_group(file: StoredFile, table: str, index: int, group: Span) -> int:
    """Raise if a row is wrong, and return how many triples were compared with amplitudes."""
    rows = read_row_group(file, table, index, group)
    require_true_rows(file, table, group, rows)
    if table != "triples":
        return 0
    chosen = random.Random().sample(range(len(rows)), min(len(rows), _SAMPLED_TRIPLES))
    if not triples_hold(group.n, *(as_array(column)[chosen] for column in rows.columns)):
        raise DamagedFile(file.path, "holds a triple that does not sum to zero", file.shared)
    return len(chosen)


def triples_hold(
    n: int, parent: np.ndarray, child0: np.ndarray, child1: np.ndarray, phase: np.ndarray
) -> bool:
    """The splitting lemma on amplitudes, which the ingest never looks at."""
    ids = np.concatenate([parent, child0, child1])
    if ids.min() < 0 or ids.max() >= state_count(n):
        return False
    keys = np.stack(np.divmod(ids, 1 << n), axis=1)
    whole, first, second = np.split(amplitude_rows(n, keys), 3)
    joined = (first + POWERS_OF_I[phase & 3, None] * second) * np.sqrt(0.5)
    return bool(np.abs(whole - joined).max() < 1e-12)


def repair_partition(
    root: Path, n: int, is_real: bool, damaged: list[DamagedFile], workers: Workers
) -> None:
    """Rebuild the damaged files, and bring the manifest up to date.

    Without a sound manifest every shard is computed again, but only files that differ are written.
    """
    folder, paths = root / partition_path(n, is_real), {file.path for file in damaged}
    with writing(root, n) as scratch:
        make_table_folders(folder)
        try:
            known = {shard.span: shard for shard in read_partition(root, n, is_real).shards}
        except DamagedFile:
            known = {}
        broken = {
            span: [t for t in span.tables if not known or folder / span.file_name(t) in paths]
            for span in shards_of(n, is_real)
        }
        tasks = [(folder, scratch, span, tables) for span, tables in broken.items() if tables]
        with progress(f"Repairing n = {n}", len(tasks)) as report:
            for done, shard in enumerate(workers.run(write_shard, tasks), 1):
                # The files left alone keep their checksums: another zstd may have written them.
                files = dict(known.get(shard.span, shard).files)
                files.update({table: shard.files[table] for table in broken[shard.span]})
                known[shard.span] = shard._replace(files=files)
                report(done)
        write_whole(folder / MANIFEST_NAME, manifest_bytes(list(known.values())), scratch)
