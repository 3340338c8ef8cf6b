"""A real server on a free loopback port, and a tiny invented study with a risk in closed form."""

import io
import json
import math
import os
import subprocess
import sys
import time
import zipfile

import psutil
import requests

X, Y = 650_000, 6_600_000  # the middle of a straight line that runs from west to east
FREQUENCY_PER_KM_YEAR, REACH_M = 1e-4, 100
STUDY = f"""
name = "Tiny"
crs = "EPSG:3006"
[grid]
cell_m = 10
bounds = [{X - 300}, {Y - 200}, {X + 300}, {Y + 200}]
[[routes]]
name = "Line"
path = "data/line.geojson"
mode = "rail"
frequency_model = "given"
[[routes.scenarios]]
name = "Cone"
frequency_per_km_year = {FREQUENCY_PER_KM_YEAR}
lethality = [[0, 1], [{REACH_M}, 0]]
"""
ASYNC = {"Prefer": "respond-async"}
PATIENCE_S = 180


def risk_at(distance_m):
    """The integral, along the line, of a lethality that falls evenly to nothing at REACH_M."""
    half_chord = math.sqrt(REACH_M**2 - distance_m**2)
    lethal_m = half_chord - distance_m**2 / REACH_M * math.asinh(half_chord / distance_m)
    return FREQUENCY_PER_KM_YEAR / 1000 * lethal_m


def collection(*features):
    """GeoJSON in SWEREF 99 TM, from (type, coordinates, properties)."""
    return {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3006"}},
        "features": [
            {"type": "Feature", "geometry": {"type": k, "coordinates": xy}, "properties": own}
            for k, xy, own in features
        ],
    }


def square(distance_m, **properties):
    south, north = Y + distance_m, Y + distance_m + 20
    ring = [[X, south], [X + 20, south], [X + 20, north], [X, north], [X, south]]
    return "Polygon", [ring], properties


LINE = collection(("LineString", [[X - 1000, Y], [X + 1000, Y]], {}))


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, json.dumps(content) if isinstance(content, dict) else content)
    return buffer.getvalue()


def tiny(study=STUDY, **others):
    return zipped({"study.toml": study, "data/line.geojson": LINE, **others})


def until(condition, what, every_s=0.05):
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(every_s)
    return value


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Server:
    def __init__(self, folder, *options, token=None):
        folder.mkdir(exist_ok=True)
        self.data, self.log = folder / "corridor-risk-data", folder / "server.log"
        self.token = token
        environment = {k: v for k, v in os.environ.items() if k != "CORRIDOR_RISK_TOKEN"}
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "corridor_risk", "serve", "--port", "0", *map(str, options)],
                cwd=folder,
                env=environment | ({"CORRIDOR_RISK_TOKEN": token} if token else {}),
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        line = self.process.stdout.readline()
        assert line.startswith("Serving on http://127.0.0.1:"), self.log.read_text()
        self.url = line.split()[-1]
        self.port = int(self.url.rpartition(":")[2])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(30)
        finally:
            self.process.kill()
            self.process.stdout.close()

    def ask(self, method, path, headers=None, **options):
        own = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            address = path if path.startswith(self.url) else self.url + path
            return session.request(
                method, address, headers=own | (headers or {}), timeout=PATIENCE_S, **options
            )

    def get(self, path, **query):
        answer = self.ask("GET", path, params=query)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def post(self, path, **body):
        answer = self.ask("POST", path, json=body)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def upload(self, archive, process="run", **query):
        headers = ASYNC | {"Content-Type": "application/zip"}
        path = f"/processes/{process}/execution"
        return self.ask("POST", path, headers, data=archive, params=query)

    def submit(self, archive, process="run", **query):
        answer = self.upload(archive, process, **query)
        assert answer.status_code == 201, answer.text
        return answer.json()["jobID"]

    def finished(self, job, every_s=0.1):
        def status():
            found = self.get(f"/jobs/{job}")
            return found["status"] not in ("accepted", "running") and found

        return until(status, f"the job {job}", every_s)

    def succeed(self, archive, process="run", **query):
        status = self.finished(self.submit(archive, process, **query))
        assert status["status"] == "successful", (status, self.log.read_text()[-3000:])
        return status["jobID"]

    def workers(self):
        children = psutil.Process(self.process.pid).children(recursive=True)
        found = []
        for child in children:
            try:
                found += [child] * ("corridor_risk.service.work" in child.cmdline())
            except psutil.NoSuchProcess:
                continue
        return found

    def held_worker(self, others=()):
        """The next worker to start, suspended so that its job cannot finish."""
        worker = until(lambda: [w for w in self.workers() if w not in others], "a worker")[0]
        worker.suspend()
        return worker
