"""Places in a study's table."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Union

Key = tuple[Union[str, int], ...]
Table = dict[str, Any]

# The panel's own notes in a source of features. They are kept in the project, not in the file.
LAYER_ID = "<layer id>"
SELECTED = "<selected only>"
FILE_KEYS = ("path", "layer", "where", "source_crs", "encoding", "decimal")
HAZARDS = ("routes", "rockfall", "signalling", "masts")
# The keys of these tables are the user's own words, so a "path" in them is no file.
FREE_TABLES = ("map", "parameters")


def parse_key(text: str | None) -> Key:
    """routes[0].goods as ("routes", 0, "goods")."""
    parts = re.findall(r'\[(\d+)\]|"([^"]*)"|([^.\[\]]+)', text or "")
    return tuple(int(index) if index else quoted or plain for index, quoted, plain in parts)


def value_at(table: Any, key: Key) -> Any:
    """None where the table has nothing, or is not shaped as the key expects."""
    for part in key:
        if isinstance(table, dict):
            table = table.get(part)
        elif isinstance(table, list) and isinstance(part, int) and 0 <= part < len(table):
            table = table[part]
        else:
            return None
    return table


def sources(table: Any, key: Key = ()) -> Iterator[tuple[Key, Table]]:
    """Every section that names a file or a project layer."""
    if isinstance(table, dict):
        if isinstance(table.get("path"), str) or LAYER_ID in table:
            yield key, table
        for name, child in list(table.items()):
            if name not in FREE_TABLES:
                yield from sources(child, (*key, name))
    elif isinstance(table, list):
        for index, child in enumerate(table):
            yield from sources(child, (*key, index))


def absolute(path: str, folder: Path) -> Path:
    return Path(os.path.normpath(folder / path))


def relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
