"""Qt6 has only scoped enums. Which names are enum members is asked of the real classes."""

import ast
import importlib
from pathlib import Path

from qgis.PyQt.QtCore import Qt, QVariant
from user import PACKAGE


def unscoped(source):
    tree, classes = ast.parse(source), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis"):
            module = importlib.import_module(node.module)
            classes.update({alias.name: getattr(module, alias.name) for alias in node.names})
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            owner = classes.get(node.value.id)
            # QGIS keeps QVariant.Double and its like for fields.
            if isinstance(owner, type) and owner is not QVariant:
                member = getattr(owner, node.attr)
                if isinstance(type(member), type(Qt.AlignmentFlag)) or hasattr(member, "_value_"):
                    yield f"{node.value.id}.{node.attr}"


def test_enums_are_scoped(installed):
    trial = "from qgis.PyQt.QtCore import Qt\nQt.AlignLeft, Qt.AlignmentFlag.AlignTop"
    assert list(unscoped(trial)) == ["Qt.AlignLeft"]
    folder = Path(importlib.import_module(PACKAGE).__file__).parent
    assert [name for path in folder.rglob("*.py") for name in unscoped(path.read_text())] == []
