"""Studies and results as earlier releases stored them. Add to these; never regenerate them.

Each ZIP holds an invented study and, in `result`, what its run wrote (but the two HTML pages).
"""

import json
import sqlite3
import tomllib
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
import rasterio
from numpy.testing import assert_array_equal

import corridor_risk
from geo_core.study.load import load_study

ARCHIVES = sorted(Path(__file__).parent.glob("format-*.zip"))


@pytest.fixture(params=ARCHIVES, ids=lambda path: path.stem)
def stored(request, tmp_path):
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_there_is_one_of_each_kind_of_study():
    kinds = {path.stem.removeprefix("format-1-") for path in ARCHIVES}
    assert {"town", "rockfall", "signalling", "masts"} <= kinds


def test_the_result_opens_whole_and_exports(stored):
    folder = stored / "result"
    result = corridor_risk.open_result(folder)
    summary = json.loads((folder / "summary.json").read_bytes())
    assert {key: result.summary[key] for key in summary} == summary
    with closing(sqlite3.connect(folder / "results.gpkg")) as database:
        tables = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
        for name in tables - {"cells", "layer_styles"}:
            rows = database.execute(f'SELECT * FROM "{name}"')
            columns = {column[0] for column in rows.description} - {"fid", "geom"}
            assert columns <= set(result.layers[name].columns)
            assert len(result.layers[name]) == len(rows.fetchall())
    if summary["grid"]:
        for name in ("individual_risk", "societal_risk"):
            with rasterio.open(folder / f"{name}.tif") as raster:
                assert_array_equal(result.rasters[name].to_array(), raster.read(1))
    assert corridor_risk.export(folder, "gpkg", stored / "delivery").written


def test_the_study_loads_with_every_key_and_runs_over_its_old_result(stored):
    path = stored / "study.toml"
    assert load_study(path).model_fields_set == set(tomllib.loads(path.read_text("utf-8")))
    before = json.loads((stored / "result/summary.json").read_bytes())
    assert load_study(before["study"], stored).model_dump() == load_study(path).model_dump()
    after = corridor_risk.run(path, stored / "result").summary
    assert set(before) <= set(after)
    assert after["inputs"] == before["inputs"]
