"""What GDAL does not check in a shapefile: that it is whole, and the encoding of its text."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from geo_core.base.messages import Message
from geo_core.base.text import decode, recognise_encoding
from geo_core.inputs.files import sidecar


def check_shapefile(path: Path) -> int:
    """Counts its features. GDAL reads those past a cut as having no geometry, and trusts the
    index's count."""
    parts = {}
    for needed in (".shx", ".dbf"):
        if not (part := sidecar(path, needed)):
            raise ValueError(
                Message(
                    "shapefile.part_missing",
                    "{name} is missing: a shapefile is several files",
                    name=path.stem + needed,
                )
            )
        parts[needed] = part
    if any(_stated_bytes(part) > part.stat().st_size for part in (path, parts[".shx"])):
        raise ValueError(
            Message("file.cut_short", "the file is damaged or cut short. Copy or download it again")
        )
    shapes = (_stated_bytes(parts[".shx"]) - 100) // 8
    if shapes != (rows := int.from_bytes(_head(parts[".dbf"])[4:8], "little")):
        raise ValueError(
            Message(
                "shapefile.parts_differ",
                "its .shx lists {shapes:,} shapes and its .dbf {rows:,} rows, so they do not "
                "belong together. Copy or export all its files again",
                shapes=shapes,
                rows=rows,
            )
        )
    return shapes


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(28)


def _stated_bytes(path: Path) -> int:
    return 2 * int.from_bytes(_head(path)[24:], "big")


def recoded(
    names: list[str], columns: list[Any], stated: str | None, cpg: Path | None
) -> tuple[list[str], list[Any]]:
    """Text that was read byte for byte, decoded as the bytes show it to be: a .cpg can be wrong."""
    texts = [column for column in columns if column.dtype == object]
    foreign = {
        text: text.encode("latin-1")
        for text in set(names).union(*texts)
        if isinstance(text, str) and not text.isascii()
    }
    if not foreign:
        return names, columns
    # A field's fixed width can cut the last letter of UTF-8 in two.
    whole = {text: re.sub(rb"[\xc2-\xc5]$|\xe2\x80?$", b"", data) for text, data in foreign.items()}
    joined = b"\n".join(whole.values())
    if not stated and not joined.isascii() and recognise_encoding(joined) == "utf-8":
        foreign, encoding = whole, "utf-8"
    else:
        found = recognise_encoding(b"\n".join(foreign.values()))
        encoding = stated or (found == "cp1252" and _other_code_page(cpg, joined)) or found
    decoded = {text: decode(data, encoding) for text, data in foreign.items()}
    return [decoded.get(name, name) for name in names], [
        np.array([decoded.get(c, c) for c in column], dtype=object)
        if column.dtype == object
        else column
        for column in columns
    ]


def _other_code_page(cpg: Path | None, data: bytes) -> str | None:
    """The code page that a .cpg names, if it is one that the bytes cannot tell from cp1252."""
    name = cpg.read_bytes()[:40].decode("latin-1") if cpg else ""
    if found := re.search(r"8859\D?(\d+)", name):
        return None if found[1] == "1" else f"iso8859-{found[1]}"
    if found := re.search(r"125\d|874|9[345]\d", name):
        return f"cp{found[0]}"
    dos = re.search(r"437|8[56]\d", name)
    return f"cp{dos[0]}" if dos and re.search(rb"[\x80-\x9f]", data) else None
