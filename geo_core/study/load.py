"""Loads a study from a file or a dictionary."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from geo_core.errors import InputError, Problem
from geo_core.study.schema import Origin, Study


def load_study(source: str | Path | Mapping[str, Any] | Study, folder: Path | None = None) -> Study:
    """Validate a study. In a dictionary, any `path` may be a DataFrame or GeoDataFrame.

    Relative paths start at `folder`: by default the study file's, or the current one.
    """
    if isinstance(source, Study):
        return source
    if isinstance(source, Mapping):
        origin = Origin(folder or Path.cwd())
        table = _name_frames(source, "", origin.frames)
    else:
        origin = Origin(folder or Path(source).resolve().parent, str(source))
        table = tomllib.loads(Path(source).read_text(encoding="utf-8-sig"))
    try:
        study = Study.model_validate(table)
    except ValidationError as error:
        raise InputError(
            Problem(e["msg"], origin.file, key=".".join(map(str, e["loc"]))) for e in error.errors()
        ) from None
    study._origin = origin
    return study


def _name_frames(value: Any, key: str, frames: dict[str, Any]) -> Any:
    """Move data frames into `frames`, leaving their names in the study."""
    if hasattr(value, "columns"):
        name = f"<{key.removesuffix('.path')}>"
        frames[name] = value
        return name
    if isinstance(value, Mapping):
        return {k: _name_frames(v, f"{key}.{k}".lstrip("."), frames) for k, v in value.items()}
    if isinstance(value, list):
        return [_name_frames(v, f"{key}[{i}]", frames) for i, v in enumerate(value)]
    return str(value) if isinstance(value, Path) else value
