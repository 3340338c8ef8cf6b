"""The study in its file, and in the QGIS project."""

from __future__ import annotations

import copy
import json
from pathlib import Path

from qgis.core import QgsProject

from ..canvas.inputs import show_inputs
from ..engine.interface import Control, Engine
from ..errors import Failure
from ..text import tr
from .copies import Frozen
from .document import Document
from .keys import Table, absolute, relative, sources

SCOPE = "corridor_risk"
MAX_STUDY_BYTES = 5_000_000


def read_text(file: Path) -> str:
    try:
        if file.stat().st_size > MAX_STUDY_BYTES:
            raise Failure(tr("{file} is too large to be a study file.", file=file.name))
        data = file.read_bytes()
    except OSError as error:
        raise Failure(tr("{file} could not be read.", file=file), str(error)) from error
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n")


def read_study(engine: Engine, file: Path, control: Control) -> tuple[Table, str]:
    text = read_text(file)
    try:
        return engine.call("read_study", control, text=text)["table"], text
    except Failure as failure:
        raise Failure(f"{file.name}: {failure.message}", failure.details) from failure


def adopt(document: Document, table: Table, file: Path, text: str) -> None:
    """Make this the study, with its inputs on the map."""
    show_inputs(table, file.parent)
    document.replace(table, file, text)


def write_study(
    engine: Engine, frozen: Frozen, file: Path, original: str, control: Control
) -> tuple[Table, str]:
    """Write a study that runs without QGIS: layers that have no file are copied beside it."""
    table = frozen.write(control, keep_in=file.with_name(f"{file.stem}_data"))["study"]
    table = rebased(table, frozen.folder, file.parent)
    text = engine.call("write_study", control, table=table, original=original)["text"]
    draft = file.with_name(f".{file.name}.tmp")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(file)
    except OSError as error:
        raise Failure(tr("{file} could not be written.", file=file), str(error)) from error
    return table, text


def rebased(table: Table, old_folder: Path, new_folder: Path) -> Table:
    table = copy.deepcopy(table)
    for _, section in sources(table):
        if "path" in section and old_folder != new_folder:
            section["path"] = relative(absolute(section["path"], old_folder), new_folder)
    return table


def remember(document: Document, result: Path | None, result_is_old: bool) -> None:
    """Keep the study in the project, with what has not been saved to its file."""
    project = QgsProject.instance()
    if not (document.file or document.modified or result):
        project.removeEntry(SCOPE, "state")
        return
    state = {
        "table": document.table,
        "text": document.text,
        "modified": document.modified,
        "file": project.writePath(str(document.file)) if document.file else None,
        "result": project.writePath(str(result)) if result else None,
        "result_is_old": result_is_old,
    }
    project.writeEntry(SCOPE, "state", json.dumps(state))


def recall(document: Document) -> tuple[Path | None, bool]:
    """Take up the project's study. Returns its result's folder, and whether that is old."""
    project = QgsProject.instance()
    stored, _ = project.readEntry(SCOPE, "state")
    if not stored:
        document.replace()
        return None, False
    state = json.loads(stored)
    file, result = (
        Path(project.readPath(state[name])) if state[name] else None for name in ("file", "result")
    )
    document.replace(state["table"], file, state["text"], state["modified"])
    return result, state["result_is_old"]
