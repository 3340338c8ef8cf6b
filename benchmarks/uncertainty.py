"""What the ranking and 1,000 Monte Carlo draws add to a run."""

import time
from pathlib import Path

import corridor_risk
import sample_data
from benchmarks.measure import SHARED
from geo_core.study.choices import UncertaintySection
from geo_core.study.load import load_study
from geo_core.study.schema import Study

UPPSALA = SHARED / "studies/uppsala/study.toml"
MOST_RUNS = 1


def _cpu_seconds(study: Study, enabled: bool) -> float:
    changes = {"alternatives": [], "uncertainty": UncertaintySection(enabled=enabled)}
    times = []
    for _ in range(2):
        start = time.process_time()
        corridor_risk.Session(study.model_copy(update=changes), threads=1).run()
        times.append(time.process_time() - start)
    return min(times)


def _measure(label: str, path: Path) -> bool:
    study = load_study(path)
    without = _cpu_seconds(study, enabled=False)
    added = _cpu_seconds(study, enabled=True) - without
    print(
        f"{label}: a run takes {without:.2f} s of CPU, and the ranking and 1,000 draws add "
        f"{added:.2f} s, or {added / without:.2f} runs (target {MOST_RUNS})"
    )
    return added <= MOST_RUNS * without


def main() -> bool:
    met = _measure("The sample town", sample_data.study_path("town"))
    if not UPPSALA.is_file():
        print("Uppsala is skipped: ../shared is absent")
        return met
    return _measure("Uppsala", UPPSALA) and met
