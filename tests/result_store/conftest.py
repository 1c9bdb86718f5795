import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sqlalchemy as sa

from stabcat.result_store.address import store_address
from stabcat.result_store.certificate import new_certificate
from stabcat.result_store.parameters import checked_parameters
from stabcat.result_store.provenance import input_of, plain
from stabcat.result_store.store import ResultStore
from stabcat.solvers.answer import Answer
from stabcat.stabiliser.decomposition import Decomposition
from stabcat.targets.target import Target


def server_programs():
    on_path = [Path(found).resolve() for found in [shutil.which("initdb")] if found]
    for initdb in on_path + sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))[::-1]:
        if initdb.with_name("postgres").exists():
            return initdb.parent
    pytest.skip("no PostgreSQL server is installed (initdb and postgres were not found)")


def server_account():
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    import pwd

    try:
        account = pwd.getpwnam("postgres")
    except KeyError:
        pytest.skip("running as root, with no postgres user to start the server as")
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


@pytest.fixture(scope="session")
def socket_folder():
    """Not under pytest's own folder, which another user cannot enter."""
    with tempfile.TemporaryDirectory(prefix="stabcat-socket-") as folder:
        Path(folder).chmod(0o777)
        yield folder


@pytest.fixture(scope="session")
def postgres_server(socket_folder):
    """A server of our own on loopback, which asks for a password. Yields its URL."""
    psycopg = pytest.importorskip("psycopg", reason="the postgres extra is not installed")
    programs, account, password = server_programs(), server_account(), secrets.token_hex(8)
    with tempfile.TemporaryDirectory(prefix="stabcat-postgres-") as folder:
        Path(folder, "password").write_text(password)
        if account:
            for path in (folder, Path(folder, "password")):
                os.chown(path, account["user"], account["group"])
        run = {"cwd": folder, "stdout": subprocess.DEVNULL, **account}
        options = "-D data -U tester --pwfile password -A scram-sha-256 -E UTF8 --no-locale -N"
        subprocess.run([programs / "initdb", *options.split()], check=True, **run)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        options = f"-D data -h 127.0.0.1 -p {port} -F -k {socket_folder}"
        server = subprocess.Popen(
            [programs / "postgres", *options.split()], stderr=subprocess.DEVNULL, **run
        )
        url = f"postgresql://tester:{password}@127.0.0.1:{port}"
        try:
            while True:
                assert server.poll() is None, "the PostgreSQL server did not start"
                try:
                    psycopg.connect(f"{url}/postgres").close()
                    break
                except psycopg.OperationalError:
                    time.sleep(0.05)
            yield url
        finally:
            server.send_signal(signal.SIGINT)
            server.wait()


@pytest.fixture
def postgres(postgres_server, monkeypatch):
    """Points STABCAT_DB at a new, empty database, and returns its URL."""
    import psycopg

    name = f"test_{secrets.token_hex(4)}"
    with psycopg.connect(f"{postgres_server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    monkeypatch.setenv("STABCAT_DB", f"{postgres_server}/{name}")
    return f"{postgres_server}/{name}"


@pytest.fixture(params=["sqlite", "postgres"])
def store(request):
    """The default store, still empty, on each kind of database."""
    if request.param == "postgres":
        request.getfixturevalue("postgres")
    return ResultStore()


@pytest.fixture
def engine(store):
    """A way into the store's database that goes round stabcat."""
    return sa.create_engine(store_address().url, poolclass=sa.NullPool)


@pytest.fixture
def make_result():
    """A result for a seeded random sum of the given stabiliser states."""

    def make(n=2, ids=(0, 20, 59), seed=0, quantity="extent", details=None, **options):
        draws = np.random.default_rng(seed).normal(size=(len(ids), 2)) @ [1, 1j]
        length = np.linalg.norm(Decomposition(n, ids, draws).vector())
        decomposition = Decomposition(n, ids, draws / length)
        vector, upper = decomposition.vector(), np.abs(draws / length).sum() ** 2
        value = len(ids) if "rank" in quantity else upper
        details = {"method": "by hand", "solver": "none", "status": "done", **(details or {})}
        answer = Answer(value, 1.0, value, False, decomposition, vector, details)
        target = Target.of(vector, f"sum:{seed}", "0" * 64)
        made = new_certificate(
            quantity, vector, answer, {"gap": 1e-7}, 0.5, options.pop("is_count", False)
        )
        names = {name: options.pop(name, None) for name in ("project", "label")}
        options["parameters"] = checked_parameters(options.get("parameters"))
        return replace(
            made, provenance=made.provenance | plain(input_of(target) | names), **options
        )

    return make


@pytest.fixture
def mixed_result(make_result):
    """The form, though not the mathematics, of a result with matrices, of an unknown quantity."""
    root, witness = np.random.default_rng(0).normal(size=(2, 4, 4, 2)) @ [1, 1j]
    target = root @ root.conj().T / np.linalg.norm(root) ** 2
    result = make_result(quantity="mana", parameters={"noise": 0.25, "copies": 2, "kind": "1"})
    return replace(result, target=target, witness=witness, symmetry="permutations")
