"""The whole Uppsala study from the command line, against the time to import its libraries."""

import tempfile
from pathlib import Path
from statistics import mean

from benchmarks import data, measure

TARGET_RATIO, TARGET_GB = 5, 1.5
# A shared machine changes speed within seconds. One import catches one speed and a study several,
# so both are averaged over about as long.
ROUNDS, IMPORTS_IN_A_ROUND = 7, 4


def main() -> bool:
    imports, runs = [], []
    with tempfile.TemporaryDirectory() as folder:
        study = data.uppsala(Path(folder))
        for repeat in range(ROUNDS):
            imports.append(mean(measure.imports().seconds for _ in range(IMPORTS_IN_A_ROUND)))
            runs.append(measure.run_study(study, Path(folder, f"out{repeat}")))
            print(f"imports: {imports[-1]:.2f} s; the study: {runs[-1]}")
    ratio = mean(run.seconds for run in runs) / mean(imports)
    print(f"The study takes {ratio:.1f} times as long (target {TARGET_RATIO}, and {TARGET_GB} GB)")
    return ratio <= TARGET_RATIO and max(run.memory_gb for run in runs) <= TARGET_GB
