"""The algorithms: alone, in a model, as a background task and without a screen."""

import json
import os
import subprocess
from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsPointXY,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
    QgsVectorLayer,
)
from user import JOB, X, Y, close, disc_risk, memory_layer

TEMPORARY = "TEMPORARY_OUTPUT"


def run(name, **parameters):
    return processing.run(f"corridorrisk:{name}", {"OUTPUT": TEMPORARY, **parameters})


def railway():
    rows = [
        (f"LINESTRING({X} {Y}, {X + 400} {Y})", 43),
        (f"LINESTRING({X + 400} {Y}, {X + 1000} {Y})", 43),
        (f"LINESTRING({X + 1000} {Y}, {X + 1500} {Y})", 13),
    ]
    return memory_layer("LineString?field=trains:integer", rows)


def test_homogeneous_segments(user):
    segments = run("segments", INPUT=railway(), FREIGHT_TRAINS_PER_DAY="trains")["OUTPUT"]
    found = sorted((f["length_m"], f["vti_derailment_per_km_year"]) for f in segments.getFeatures())
    # Hansson Evertsson's two published lines, which have 13 and 43 trains a day.
    assert found == [(500, close(1.2e-4, 0.03)), (1000, close(4.0e-4, 0.03))]


def test_bad_input_is_an_error_that_names_its_cause(user):
    with pytest.raises(QgsProcessingException, match="freight_trains_per_day"):
        run("segments", INPUT=railway(), FREIGHT_TRAINS_PER_DAY="tarins")


def test_grid_around_routes(user):
    cells = run("grid", INPUT=railway(), CELL_M=10, WITHIN_M=95)["OUTPUT"]
    boxes = [feature.geometry().boundingBox() for feature in cells.getFeatures()]
    assert all(box.width() == 10 and box.xMinimum() % 10 == 0 for box in boxes)
    assert len(boxes) * 100 == close(1500 * 200 + 3.1416 * 100**2, 0.03)


def test_dangerous_goods_risk_doubles_with_the_traffic(user):
    people = memory_layer("Point?field=n:double", [(f"POINT({X + 500} {Y + 25})", 50)])
    results = [
        run(
            "dangerousgoods",
            INPUT=railway(),
            MODE=1,
            LORRIES_PER_DAY=lorries,
            GOODS="3=0,6; other=0.4",
            PEOPLE=people,
            PEOPLE_DAY="n",
            PEOPLE_NIGHT="20",
            GRID_CELL_M="10",
            EXTENT=f"{X},{X + 600},{Y - 100},{Y + 100} [EPSG:3006]",
        )
        for lorries in ("500", "1 000")
    ]
    surfaces = [QgsRasterLayer(result["INDIVIDUAL_RISK"]) for result in results]
    low, high = (s.dataProvider().sample(QgsPointXY(X + 305, Y + 15), 1)[0] for s in surfaces)
    assert low > 0 and high == close(2 * low, 1e-3)
    assert results[0]["PLL"] > 0 and results[1]["PLL"] == close(2 * results[0]["PLL"], 1e-3)
    assert len(QgsProject.instance().mapLayersByName("Risk contours")) == 1


def test_risk_at_points_as_a_background_task(user, disc_study):
    rows = [(f"POINT({X} {Y + 60})", "near"), (None, "nowhere"), (f"POINT({X} {Y - 120})", "far")]
    out = str(disc_study.with_name("points.shp"))
    parameters = {"STUDY": str(disc_study), "OUTPUT": out}
    parameters["INPUT"] = memory_layer("Point?field=name:string", rows)
    algorithm = QgsApplication.processingRegistry().algorithmById("corridorrisk:riskatpoints")
    context, feedback, ended = QgsProcessingContext(), QgsProcessingFeedback(), []
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda fine, _: ended.append(fine))
    QgsApplication.taskManager().addTask(task)
    user.wait(lambda: ended)
    assert ended == [True], feedback.textLog()
    risks = {feature[0]: feature[1] for feature in QgsVectorLayer(out).getFeatures()}
    assert (risks["near"], risks["far"]) == (disc_risk(60), 0)
    assert not isinstance(risks["nowhere"], float)


def test_a_model_runs_a_study_and_exports_it(user, disc_study, tmp_path):
    source = QgsProcessingModelChildParameterSource
    steps = {
        "runstudy": {"STUDY": str(disc_study), "OUTPUT": str(tmp_path / "out"), "LOAD": False},
        "export": {"FORMAT": 4, "OUTPUT": str(tmp_path / "delivery")},
    }
    model = QgsProcessingModelAlgorithm("model")
    for name, values in steps.items():
        step = QgsProcessingModelChildAlgorithm(f"corridorrisk:{name}")
        step.setChildId(name)
        for parameter, value in values.items():
            step.addParameterSources(parameter, [source.fromStaticValue(value)])
        if name == "export":
            step.addParameterSources("RESULT", [source.fromChildOutput("runstudy", "OUTPUT")])
        model.addChildAlgorithm(step)
    processing.run(model, {})
    (segments,) = tmp_path.rglob("segments.geojson")
    assert json.loads(segments.read_text())["features"][0]["properties"]["length_m"] == 2000


def test_without_a_screen(user, disc_study, tmp_path):
    QgsSettings().sync()
    variables = {key: value for key, value in os.environ.items() if key != "DISPLAY"}
    variables.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=JOB["folder"])
    # Debian's wrapper script passes an option that 3.22 refuses.
    program = next(
        p for p in ("/usr/bin/qgis_process.bin", "/usr/bin/qgis_process") if Path(p).exists()
    )
    command = [program, "run", "corridorrisk:runstudy", "--", f"STUDY={disc_study}"]
    command.append(f"OUTPUT={tmp_path / 'out'}")
    ran = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=120)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    surface = QgsRasterLayer(str(tmp_path / "out/individual_risk.tif"))
    assert surface.dataProvider().sample(QgsPointXY(X + 5, Y + 65), 1)[0] == disc_risk(65)
