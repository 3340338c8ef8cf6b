"""Sets up an environment in .venv and runs the project's tasks. Needs only Python 3.11+."""

from __future__ import annotations

import argparse
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# Task: (help, needs the development tools, commands). Extra arguments go to the last command.
TASKS: dict[str, tuple[str, bool, list[list[str]]]] = {
    "demo": ("run the sample town into ./demo", False, [["-m", "corridor_risk", "demo"]]),
    "test": ("run the tests", True, [["-m", "pytest"]]),
    "lint": (
        "run ruff, mypy and import-linter",
        True,
        [
            ["-m", "ruff", "check"],
            ["-m", "ruff", "format", "--check"],
            ["-m", "mypy"],
            ["-c", "from importlinter.cli import lint_imports_command as lint; lint()"],
        ],
    ),
    "plugin": ("build the QGIS plugin into dist/", False, [["-m", "packaging_tools.plugin_zip"]]),
    "bench": ("run the benchmarks", True, [["-m", "benchmarks"]]),
}


def call(arguments: list[str]) -> None:
    code = subprocess.call([str(PYTHON), *arguments], cwd=ROOT)
    if code:
        sys.exit(code)


def set_up(development: bool) -> None:
    """Install the project, unless this pyproject.toml is installed already."""
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / ("installed-dev" if development else "installed")
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv; the first time takes a minute or two.", flush=True)
    call(["-m", "pip", "install", "--quiet", "-e", ".[dev,dask]" if development else "."])
    stamp.write_text(wanted)


def main() -> None:
    if sys.version_info[:2] < (3, 11):
        sys.exit("Corridor Risk needs Python 3.11 or later.")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "task", choices=TASKS, help="; ".join(f"{name}: {task[0]}" for name, task in TASKS.items())
    )
    parser.add_argument("extra", nargs=argparse.REMAINDER, help="passed on to the task")
    options = parser.parse_args()
    _, development, commands = TASKS[options.task]
    set_up(development)
    for command in commands[:-1]:
        call(command)
    call(commands[-1] + options.extra)


if __name__ == "__main__":
    main()
