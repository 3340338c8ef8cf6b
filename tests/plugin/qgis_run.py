"""Starts the real QGIS desktop on a screen and a profile of its own."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

INSIDE = Path(__file__).parent / "in_qgis"
PROGRAMS = ("qgis", "xvfb-run")
# Nothing is fetched at the start, and no dialog waits for an answer.
PROFILE = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
askToSaveProjectChanges=false
[PythonPlugins]
processing=true
MetaSearch=false
db_manager=false
grassprovider=false
sagaprovider=false
otbprovider=false
[locale]
overrideFlag=true
userLocale={language}
globalLocale={language}
"""


def missing_program() -> str | None:
    return next((name for name in PROGRAMS if not shutil.which(name)), None)


def environment(folder: Path) -> dict[str, str]:
    """QGIS has its own Python, which must not find this one's packages."""
    temporary = folder / "tmp"
    temporary.mkdir(mode=0o700)
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "PYTEST", "QT_"))}
    return {
        **kept,
        "PATH": os.pathsep.join([str(Path(shutil.which("qgis") or "").parent), os.defpath]),
        "PYTHONDONTWRITEBYTECODE": "1",
        "XDG_RUNTIME_DIR": str(temporary),
        "TMPDIR": str(temporary),
    }


def run_in_qgis(
    plugin_zip: Path,
    folder: Path,
    checks: list[str],
    language: str = "en_US",
    timeout_s: float = 600,
    **given: object,
) -> dict[str, str | None]:
    """Install the ZIP, run these files of in_qgis/, and return each check's failure or None."""
    settings = folder / "profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(PROFILE.format(language=language))
    outcomes, log = folder / "outcomes.json", folder / "qgis.log"
    job = {"zip": plugin_zip, "folder": folder, "python": sys.executable, "checks": checks, **given}
    command = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1000x24", "qgis"]
    command += ["--nologo", "--noversioncheck", "--profiles-path", str(folder)]
    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--code", str(INSIDE / "start.py")],
            env={
                **environment(folder),
                "CHECKS_FOLDER": str(INSIDE),
                "CHECKS_JOB": json.dumps(job, default=str),
            },
            cwd=folder,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(timeout_s)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
    found = json.loads(outcomes.read_text()) if outcomes.exists() else {}
    tail = log.read_text(errors="replace")[-4000:]
    ending = f"QGIS ended with {process.returncode}; the end of {log}:\n{tail}"
    return {**found, "QGIS": None if process.returncode == 0 else ending}
