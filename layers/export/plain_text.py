"""CSV in which a spreadsheet takes no text for a formula."""

import re
from pathlib import Path

import pandas as pd

_FORMULA = re.compile(r"^(?=\s*[=+\-@]|[\t\r])")


def _guarded(value: object) -> object:
    return _FORMULA.sub("'", value) if isinstance(value, str) else value


def write_csv(table: pd.DataFrame, path: Path) -> None:
    table = table.rename(columns=_guarded)
    for column in table:
        if table[column].dtype.kind == "O":
            table[column] = table[column].map(_guarded)
    # Excel needs the byte-order mark to see UTF-8.
    table.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")
