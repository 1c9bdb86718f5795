import hashlib
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest


class Editor:
    """Changes an export and then seals it again, by the rules in docs/formats.md alone."""

    def __init__(self, folder):
        self.folder = folder
        self.manifest = json.loads((folder / "manifest.json").read_text())

    def entry(self, table, place=-1):
        return [file for file in self.manifest["files"] if file.get("table") == table][place]

    def path(self, table, place=-1):
        return self.folder / self.entry(table, place)["path"]

    def table(self, name, change, place=-1):
        changed = change(pq.ParquetFile(self.path(name, place)).read())
        pq.write_table(changed, self.path(name, place))
        self.entry(name, place)["rows"] = len(changed)
        self.seal()

    def cell(self, name, column, row, change, place=-1):
        def with_cell(table):
            cells = table[column].to_pylist()
            cells[row] = change(cells[row])
            values = pa.array(cells, table[column].type)
            return table.set_column(table.column_names.index(column), column, values)

        self.table(name, with_cell, place)

    def seal(self):
        for file in self.manifest["files"]:
            content = (self.folder / file["path"]).read_bytes()
            file.update(bytes=len(content), sha256=hashlib.sha256(content).hexdigest())
        data = sorted((f["path"], f["sha256"]) for f in self.manifest["files"] if "table" in f)
        lines = "".join(f"{checksum}  {path}\n" for path, checksum in data)
        self.manifest["digest"] = hashlib.sha256(lines.encode()).hexdigest()
        self.save()

    def save(self):
        (self.folder / "manifest.json").write_text(json.dumps(self.manifest))


@pytest.fixture
def edit():
    return Editor


@pytest.fixture
def snapshot():
    """Everything under a folder, to show that nothing has changed."""

    def take(folder):
        paths = folder.rglob("*")
        return {p.relative_to(folder): p.read_bytes() if p.is_file() else None for p in paths}

    return take


@pytest.fixture(scope="session")
def sender(tmp_path_factory):
    """The home that exports come from, while each test's own home starts empty."""
    return tmp_path_factory.mktemp("sender")
