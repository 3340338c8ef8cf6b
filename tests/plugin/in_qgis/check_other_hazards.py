"""Rockfall, signalling and masts, from the panel and from Processing."""

import processing
from qgis.core import QgsProject, QgsVectorLayer
from user import close, memory_layer


def run(name, **parameters):
    return processing.run(f"corridorrisk:{name}", {"OUTPUT": "TEMPORARY_OUTPUT", **parameters})


def test_each_sample_opens_with_its_layers_and_charts(user):
    samples = {"rockfall": "rockfall_sites", "signalling": "signalling_assets", "masts": "masts"}
    for name, main_layer in samples.items():
        user.dock.files.open_sample(name)
        user.settle()
        assert user.workspace.result and not user.workspace.problems, user.footer.failure.text()
        layers = QgsProject.instance().mapLayers().values()
        (layer,) = (x for x in layers if x.customProperty("corridor_risk/layer") == main_layer)
        assert len(layer.renderer().legendSymbolItems()) > 2
        assert user.canvas.extent().intersects(layer.extent())
        charts = user.dock.pages["results"].curves
        for index in range(charts.titles.count()):
            user.choose(charts.titles, charts.titles.itemText(index))
            user.wait(lambda: user.dock.pages["results"].curves.chart.is_current, seconds=20)
        user.photograph(f"{name}_results")
        assert user.page(name).included.isChecked()
        user.photograph(f"{name}_page", user.dock)


def test_signalling_from_the_panel_gives_the_published_total(user):
    user.dock._start()
    page = user.page("signalling")
    user.click(page.included)
    user.choose(page.form.rows["parameters"].combo, "Conservative")
    assert user.run().summary["signalling"]["pll_per_year"] == close(1.574, 0.005)
    assert user.dock.pages["results"].figures.item(0, 0).text().startswith("Signalling")


def test_the_algorithms_give_the_published_figures(user):
    assert run("signalling")["PLL"] == close(0.441, 0.005)

    columns = ["km", "volume_m3", "kf1", "kf2", "sight_m", "probability", "t_min", "t_likely"]
    fields = "&".join(f"field={name}:double" for name in [*columns, "t_max"])
    site = memory_layer(f"None?{fields}", [(None, 471.297, 20, 2, 2, 150, 1, 0, 3, 10)])
    rockfall = run(
        "rockfall",
        INPUT=site,
        LINE_PRIORITY="3",
        SPEED_KMH="90",
        TRAFFIC_MULTIPLE_UNIT="10%",
        TRAFFIC_LOCO_HAULED="15%",
        TRAFFIC_FREIGHT="75%",
    )
    assert rockfall["PRESENT_RISK_NOK"] == close(1_868_000, 0.001)
    assert QgsVectorLayer(rockfall["ROCKFALL_SITES"]).featureCount() == 1

    seen = ["crossarm_rot"] * 3 + ["crossarm_rot_critical"] * 2 + ["pole_rot"]
    rows = [(None, str(number), key) for number, key in enumerate(seen)]
    aune = run(
        "masts",
        INPUT=memory_layer("None?field=nr:string&field=seen:string", rows),
        START_YEAR="2012",
        MAST_ID="nr",
        OBSERVATION="seen",
        NOTIFIED_OUTAGE_NOK="13145",
        UNNOTIFIED_OUTAGE_NOK="249137",
        REINVESTMENT_NOK="850 000",
    )
    assert aune["DO_NOTHING_NOK"] == close(391_777, 1e-5)
