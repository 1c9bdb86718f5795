import ast
from pathlib import Path

from stabcat import result_store
from stabcat.quantities.measures import MEASURES


def test_the_store_names_no_quantity():
    files = list(Path(result_store.__file__).parent.rglob("*.py"))
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    texts = {node.value for node in nodes if isinstance(node, ast.Constant)}
    assert "quantity" in texts
    assert not texts & set(MEASURES)
