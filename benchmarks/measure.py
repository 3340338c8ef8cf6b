"""Runs a command in a process of its own, and measures its time and peak memory."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
IMPORTS = "import geopandas, rasterio, scipy.signal, pyogrio"


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    memory_gb: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.memory_gb:.2f} GB"


def python(*arguments: str | Path) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments])
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9)


def run_study(study: Path, out: Path) -> Cost:
    return python("-m", "corridor_risk", "run", study, "--out", out, "--quiet")


def has_shared_data() -> bool:
    if not (SHARED / "data").is_dir():
        print("Skipped, since ../shared/data is absent")
    return (SHARED / "data").is_dir()
