"""The forms that answers take: JSON, links, pages and downloads."""

import json
import zipfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response

JSON, HTML, ZIP = "application/json", "text/html", "application/zip"
GEOJSON, GEOPACKAGE = "application/geo+json", "application/geopackage+sqlite3"
OPENAPI = "application/vnd.oai.openapi+json;version=3.0"
OGC_REL = "http://www.opengis.net/def/rel/ogc/1.0/"

_OWN_PAGE = (
    "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# Without allow-same-origin, a study's page belongs to no origin, and cannot act for its reader.
_STUDY_PAGE = (
    "sandbox allow-scripts allow-modals allow-popups; connect-src 'none'; form-action 'none'"
)
_BLOCK_BYTES = 1 << 20


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        text = json.dumps(content, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
        return text.encode("utf-8", "backslashreplace")


def link(href: str, rel: str, type: str = JSON, title: str | None = None) -> dict[str, str]:
    return {"href": href, "rel": rel, "type": type} | ({"title": title} if title else {})


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("corridor_risk.service")
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)


def page(template: str, **values: Any) -> Response:
    text = _templates().get_template(template).render(values)
    return HTMLResponse(
        text.encode("utf-8", "replace"), 200, {"Content-Security-Policy": _OWN_PAGE}
    )


def result_file(path: Path, media_type: str) -> Response:
    name = None if media_type in (HTML, JSON) else path.name
    return FileResponse(
        path, 200, {"Content-Security-Policy": _STUDY_PAGE}, media_type, filename=name
    )


def blocks_of(path: Path) -> Iterator[bytes]:
    """A file's bytes, or a folder's as a ZIP that is packed while it is sent."""
    if path.is_file():
        with path.open("rb") as stream:
            yield from iter(lambda: stream.read(_BLOCK_BYTES), b"")
        return
    outlet: Any = _Outlet()
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for file in sorted(filter(Path.is_file, path.rglob("*"))):
            name, large = file.relative_to(path).as_posix(), file.stat().st_size > 2e9
            with archive.open(name, "w", force_zip64=large) as member:
                for block in blocks_of(file):
                    member.write(block)
                    yield outlet.take()
    yield outlet.take()


class _Outlet:
    def __init__(self) -> None:
        self._blocks: list[bytes] = []

    def write(self, block: bytes) -> int:
        self._blocks.append(bytes(block))
        return len(block)

    def flush(self) -> None:
        pass

    def take(self) -> bytes:
        taken, self._blocks = self._blocks, []
        return b"".join(taken)
