"""Building partitions so that a crash at any moment costs only the shards in progress.

Shards gather under `.unfinished/`, each with a receipt. The client adds the manifest and renames
the whole folder into place, so no reader ever finds part of a partition.
"""

from __future__ import annotations

import errno
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..errors import StoreError
from ..runtime.reporting import format_bytes, note, progress
from ..runtime.workers import Workers, thread_count
from .estimates import CHEAP_STATES, disk_needed, time_needed
from .layout import MANIFEST_NAME, TABLES, Span, partition_path, shards_of
from .manifest import ShardRecord, manifest_bytes
from .shards import build_shard, looks_finished, receipts_folder, write_whole


@contextmanager
def writing(root: Path, n: int) -> Iterator[Path]:
    """Be the only writer of one n, with a scratch folder that keeps unfinished partitions."""
    scratch = root / ".unfinished" / f"n={n}"
    try:
        scratch.parent.mkdir(parents=True, exist_ok=True)
        # The system frees the lock when its holder dies, so none is ever stale.
        lock = FileLock(scratch.parent / f"n={n}.lock")
        try:
            lock.acquire(timeout=1)
        except Timeout:
            note(f"Waiting for another process that is writing the {n}-qubit catalogue.")
            lock.acquire()
        try:
            scratch.mkdir(exist_ok=True)
            for cut_short in scratch.glob("*.tmp"):
                cut_short.unlink(missing_ok=True)
            yield scratch
            _tidy(root, scratch, n)
        finally:
            lock.release()
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            way_out = "make room and run the command again, which keeps the finished shards"
        else:
            way_out = "mend that, or choose another folder with --home or STABCAT_HOME"
        reason = error.strerror or error
        raise StoreError(f"Cannot write the catalogue in {root} ({reason}); {way_out}.") from None


def _tidy(root: Path, scratch: Path, n: int) -> None:
    """Drop what is left of finished partitions, but not the shards of a stopped ingest."""
    for partition in (partition_path(n, True), partition_path(n, False)):
        if (root / partition).exists():
            shutil.rmtree(scratch / partition.name, ignore_errors=True)
            shutil.rmtree(receipts_folder(scratch / partition.name), ignore_errors=True)
    with suppress(OSError):
        scratch.rmdir()


def build_partitions(
    root: Path, scratch: Path, n: int, kinds: Sequence[bool], workers: Workers
) -> None:
    """Build the partitions with these values of `is_real`, inside `writing`."""
    if not kinds:
        return
    workers.require_shared(scratch)
    shards = [shard for is_real in kinds for shard in shards_of(n, is_real)]
    staged = {is_real: scratch / partition_path(n, is_real).name for is_real in kinds}
    left = [shard for shard in shards if not looks_finished(staged[shard.is_real], shard)]
    _announce(root, n, _states(left), workers)
    if len(left) < len(shards):
        note(f"Resuming: {len(shards) - len(left)} of {len(shards)} shards are already finished.")
    for folder in staged.values():
        make_table_folders(folder)
        receipts_folder(folder).mkdir(exist_ok=True)

    records: list[ShardRecord] = []
    # Large shards go first, so that the small ones fill the gaps at the end.
    shards.sort(key=lambda shard: -shard.lagrangians.bit_length())
    tasks = ((staged[shard.is_real], shard) for shard in shards)
    with progress(f"Ingesting n = {n}", _states(shards)) as report:
        done = 0
        for record in workers.run(build_shard, tasks):
            records.append(record)
            done += record.span.rows("states")
            report(done, f"{len(records)} of {len(shards)} shards")

    for is_real, folder in staged.items():
        own = [record for record in records if record.span.is_real == is_real]
        write_whole(folder / MANIFEST_NAME, manifest_bytes(own), scratch)
    # Readers ignore the rest without the real partition, so that one goes last.
    for is_real in sorted(kinds):
        final = root / partition_path(n, is_real)
        final.parent.mkdir(exist_ok=True)
        staged[is_real].rename(final)


def make_table_folders(partition: Path) -> None:
    for table in TABLES:
        (partition / table).mkdir(parents=True, exist_ok=True)


def _states(shards: Sequence[Span]) -> int:
    return sum(shard.rows("states") for shard in shards)


def _announce(root: Path, n: int, states: int, workers: Workers) -> None:
    """Refuse what the disk cannot hold, and say what a big ingest will cost."""
    needed, free = disk_needed(n, states), shutil.disk_usage(root).free
    if needed > free:
        raise StoreError(
            f"This ingest needs about {format_bytes(needed)}, but the disk of {root} has "
            f"{format_bytes(free)} free; make room, or choose another folder with --home."
        )
    if states > CHEAP_STATES:
        cores = workers.slots if workers.remote else min(workers.slots, thread_count(None))
        note(
            f"Ingesting {states:,} states, which needs about {format_bytes(needed)} of disk and "
            f"{time_needed(states, cores)}. If it is stopped, the same command resumes it."
        )
