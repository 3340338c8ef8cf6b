import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

from layers.charts import curves_chart, fn_chart, profile_chart
from layers.charts.chart import Sheet
from tests.support import close

LINES = {"acceptable": 1e-6, "intolerable": 1e-4, "slope": -1, "from_n": 1}
CURVE = [[2, 1e-5], [10, 1e-6], [300, 1e-9]]
CRITERIA = {"individual": {"C": {"acceptable": 1e-7, "intolerable": 1e-5}}}


def axes_of(chart):
    sheet = Sheet(chart.size_mm)
    chart.draw(sheet)
    return sheet.figure.axes[0]


def labels_of(svg):
    return ["".join(e.itertext()) for e in ElementTree.fromstring(svg).findall(".//{*}text")]


def profile(met_m=80):
    def side(name, compass, risks):
        limits = [{"level": 1e-7, "distance_m": met_m}]
        return {
            "side": name,
            "compass": compass,
            "individual_risk": risks,
            "by_kind": {"toxic": risks},
            "limits": limits,
        }

    sides = [side("left", "W", [1e-4, 1e-6, 1e-8, 0]), side("right", "E", [1e-4, 1e-7, 0, 0])]
    return {"distance_m": [0, 25, 100, 2500], "sides": sides}


def test_the_curve_shows_the_frequency_of_n_or_more():
    n, f = 10 ** axes_of(curves_chart([("a", CURVE)], LINES)).lines[0].get_path().vertices.T

    def drawn_at(deaths):
        return f[np.searchsorted(n, deaths)]

    assert [drawn_at(deaths) for deaths in (1, 5, 11, 299)] == close([1e-5, 1e-6, 1e-9, 1e-9], 1e-9)
    assert f[-1] < 1e-30  # and nothing past the last point


def test_the_criterion_lines_begin_and_slope_as_the_criteria_say():
    dutch = {"acceptable": 1e-2, "intolerable": 1e-2, "slope": -2, "from_n": 10}
    _, line = axes_of(curves_chart([("a", CURVE)], dutch)).lines
    assert 10 ** line.get_xydata().ravel() == close([10, 1e-4, 1000, 1e-8], 1e-9)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e5])
def test_the_top_of_the_curve_and_both_criteria_are_in_view(scale):
    curve = [[n, f * scale] for n, f in CURVE]
    bottom, top = 10 ** np.array(axes_of(curves_chart([("a", curve)], LINES)).get_ylim())
    assert bottom < min(1e-6, curve[0][1]) and top >= max(1e-4, curve[0][1])


def test_the_left_side_is_drawn_to_the_left():
    axes = axes_of(profile_chart(profile(), CRITERIA))
    left, _, right, *_ = axes.lines
    assert left.get_xydata()[1] == close([-25, -6], 1e-9)
    assert right.get_xydata()[1] == close([25, -7], 1e-9)
    assert [(t.get_text(), t.get_position()[0]) for t in axes.texts] == [
        ("← West", 0),
        ("East →", 1),
    ]


def test_a_limit_that_is_never_met_shows_the_whole_profile_with_true_ticks():
    axes = axes_of(profile_chart(profile(met_m=None), CRITERIA))
    assert axes.get_xlim() == (-50, 50) and "square-root" in axes.get_xlabel()
    for tick in axes.get_xticklabels():
        assert float(tick.get_text().replace(",", "")) == close(tick.get_position()[0] ** 2, 1e-9)


def test_a_kilometre_is_drawn_with_and_without_the_plan_in_its_language():
    kilometre = {"with_plan": {"fn": CURVE}, "without_plan": {"fn": CURVE[:2]}}
    labels = labels_of(fn_chart(kilometre, LINES, language="sv").svg())
    assert {"Med planen", "Utan planen", "Antal omkomna, N", "1\xa0000"} <= set(labels)


@pytest.mark.parametrize("lines", [LINES, None])
def test_no_curve_is_said_in_words(lines):
    assert "No curve to show" in labels_of(fn_chart(None, lines).svg())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [r"$\frac{1}{$ cost", "_first", "</text><script>x</script>&"])
def test_a_name_is_drawn_as_it_is(name):
    chart = curves_chart([(name, CURVE), ("漢\x00字", CURVE)], LINES)
    assert {name, "???"} <= set(labels_of(chart.svg()))
    assert chart.png().startswith(b"\x89PNG")


def test_a_chart_is_saved_by_suffix_at_the_size_asked_for(tmp_path):
    chart = curves_chart([("a", CURVE)], LINES)
    chart.save(tmp_path / "fn.png", size_mm=(101.6, 76.2), dpi=100)
    chart.save(tmp_path / "fn.svg")
    assert Image.open(io.BytesIO((tmp_path / "fn.png").read_bytes())).size == pytest.approx(
        (400, 300), abs=1
    )
    assert "ALARP" in labels_of((tmp_path / "fn.svg").read_text(encoding="utf-8"))
    with pytest.raises(ValueError, match="svg or"):
        chart.save(tmp_path / "fn.jpg")


def test_threads_and_the_callers_settings_change_nothing():
    charts = [curves_chart([("a", CURVE)], LINES), profile_chart(profile(), CRITERIA)] * 3
    alone = [chart.svg() for chart in charts]
    with matplotlib.rc_context({"font.size": 30, "figure.facecolor": "red"}):
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(lambda chart: chart.svg(), charts)) == alone
        assert matplotlib.rcParams["font.size"] == 30


def test_heavy_libraries_load_late_and_pyplot_never():
    script = (
        "import sys, layers.report, layers.webmap, layers.charts as charts\n"
        "assert not {'matplotlib', 'folium'} & set(sys.modules)\n"
        "charts.fn_chart(None, None).svg()\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
