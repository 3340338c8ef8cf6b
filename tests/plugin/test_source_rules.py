"""Rules that the plugin's source must keep for the QGIS versions that are not run here."""

import ast
import csv
import string
import subprocess
import sys

import pytest

from tests.support import ROOT

PLUGIN = ROOT / "plugin"
TREES = {
    path.relative_to(PLUGIN).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in sorted(PLUGIN.rglob("*.py"))
}
# Gone in Qt6, or too new for QGIS 3.22.
NOT_IN_BOTH = {
    *("exec_", "print_", "QRegExp", "QDesktopWidget", "QTextCodec", "QMetaType"),
    *("MidButton", "globalPos", "toTime_t", "setResizeMode", "qRegisterResourceData"),
}
# What the QGIS plugin repository's scan refuses.
BLOCKED = {"eval", "exec", "pickle", "marshal"}


def faults(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
            names = [alias.name for alias in node.names]
            modules = [node.module] if isinstance(node, ast.ImportFrom) else names
            tops = {module.split(".")[0] for module in modules}
            yield from tops - (sys.stdlib_module_names - BLOCKED) - {"qgis"}
            yield from NOT_IN_BOTH.intersection(names)
        elif isinstance(node, ast.Attribute) and node.attr in NOT_IN_BOTH:
            yield node.attr
        elif isinstance(node, ast.Name) and node.id in BLOCKED:
            yield node.id
        elif isinstance(node, ast.keyword) and node.arg in ("shell", "strict", "slots", "kw_only"):
            yield node.arg


def unions_at_run_time(tree):
    """`int | None` works in 3.9 only in an annotation that is never evaluated."""
    is_lazy = "annotations" in {a.name for a in ast.walk(tree) if isinstance(a, ast.alias)}
    annotations = [
        getattr(n, key, None) for n in ast.walk(tree) for key in ("annotation", "returns")
    ]
    unevaluated = {id(n) for a in filter(None, annotations) for n in ast.walk(a) if is_lazy}
    return [
        ast.unparse(node)
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp)
        and isinstance(node.op, ast.BitOr)
        and id(node) not in unevaluated
        and {ast.unparse(node.left), ast.unparse(node.right)} & {"None", "int", "float", "str"}
    ]


def test_only_qgis_and_the_standard_library_and_nothing_that_qt6_lacks():
    assert {name: found for name, tree in TREES.items() if (found := list(faults(tree)))} == {}


@pytest.mark.parametrize(
    "code", ["import numpy", "from PyQt5 import QtCore", "d.exec_()", "eval(x)", "f(shell=True)"]
)
def test_the_rules_catch_what_they_are_for(code):
    assert list(faults(ast.parse(code)))


def test_runs_on_python_3_9():
    command = [sys.executable, "-c", "import vermin; vermin.main()", "-t=3.9-", "--violations"]
    found = subprocess.run([*command, "-p=1", str(PLUGIN)], capture_output=True, text=True)
    assert found.returncode == 0, found.stdout + found.stderr
    assert [union for tree in TREES.values() for union in unions_at_run_time(tree)] == []
    assert unions_at_run_time(ast.parse("isinstance(x, int | float)"))


def test_every_text_is_translated_with_its_placeholders():
    used = {
        node.args[0].value
        for tree in TREES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr"
    }
    with (PLUGIN / "translations.tsv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert sorted(row["en"] for row in rows) == sorted(used)
    for row in rows:
        assert list(row) == ["en", "sv", "nb"] and all(row.values()), row
        names = [{p[1] for p in string.Formatter().parse(t)} - {None} for t in row.values()]
        assert names[0] == names[1] == names[2], row
