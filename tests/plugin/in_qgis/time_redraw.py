"""The part of benchmarks/redraw.py that runs in QGIS."""

import json
import time
from collections import defaultdict
from pathlib import Path

from user import JOB, RIGHT, pause

# Beside the study's own plan, and then along the line, so that the kilometre moves.
PLACES = [(647_300, 6_640_950), (647_320, 6_641_100), (647_350, 6_640_450), (647_100, 6_640_700)]


def test_time_the_changes(user):
    seconds, page = defaultdict(list), user.dock.pages["plan"]

    def timed(name, action, *arguments):
        earlier, start = user.workspace.assessment, time.perf_counter()
        action(*arguments)
        user.wait(lambda: user.workspace.assessment not in (None, earlier))
        user.wait(lambda: page.chart.isEnabled() and page.chart.is_current)
        seconds[name].append(time.perf_counter() - start)
        user.settle()

    user.dock._start()
    user.page("plan")
    timed("open", user.dock.files.open, Path(JOB["study"]))
    user.look_at(646_900, 6_640_300, 647_800, 6_641_300)
    for x, y in PLACES:
        user.click(page.draw_button)
        for corner in ((x, y), (x + 80, y), (x + 80, y + 80), (x, y + 80)):
            user.click_map(*corner)
        timed("Draw an area", user.click_map, x, y, RIGHT)
        timed("Give its flats", user.type, page.inputs["flats"], "120")
        timed("Change its use", user.choose, page.inputs["land_use"], "Hotel")
        user.click(page.reshape_button)
        user.point_at(x + 40, y + 40)
        pause(1)
        user.click_map(x + 80, y + 80)
        timed("Move a corner", user.click_map, x + 95, y + 100)
    Path(JOB["folder"], "seconds.json").write_text(json.dumps(seconds))
