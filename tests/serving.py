"""A real server in a process of its own, on loopback, and the uploads that tests send to it."""

import io
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from scenes import AS_OF, GAS, frame, line

PATIENCE_S = 120
"""Only so that a broken server fails a test instead of hanging it."""


def until(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


def environment(**settings):
    others = {name: value for name, value in os.environ.items() if not name.startswith("PIPELINE_RISK_")}
    return others | {
        f"PIPELINE_RISK_{name.upper()}": str(value) for name, value in settings.items() if value is not None
    }


def operate(data_dir, *arguments, **settings):
    """One of the operator's commands."""
    program = [sys.executable, "-m", "pipeline_risk_api", *map(str, arguments), "--data-dir", str(data_dir)]
    return subprocess.run(program, capture_output=True, text=True, env=environment(**settings), timeout=PATIENCE_S)


class Server(httpx.Client):
    def __init__(self, data_dir, **settings):
        self.data_dir, self.settings = data_dir, settings
        self._log = Path(tempfile.mkdtemp(dir=data_dir.parent), "server.log")
        program = [sys.executable, "-m", "pipeline_risk_api", "serve", "--port=0", f"--data-dir={data_dir}"]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(program, stderr=log, env=environment(**settings), start_new_session=True)
        super().__init__(timeout=PATIENCE_S, trust_env=False)

    def __enter__(self):
        super().__enter__()
        until(lambda: "Listening on" in self.log or self.process.poll() is not None, "the server to start")
        assert self.process.poll() is None, self.log
        self.url = self.base_url = re.search(r"Listening on (\S+)", self.log)[1]
        return self

    def __exit__(self, *error):
        self.kill()
        super().__exit__(*error)

    @property
    def log(self):
        return self._log.read_text()

    def kill(self):
        """With its workers, as a power cut would."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def workers(self):
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                found += [child] if Path(child.cwd()).parent == self.data_dir / "work" else []
        return found

    def send_study(self, route=None, settings=None, url="/assessments", headers=None, **fields):
        """A 16 in gas line, by default 1 km long. A field is text, a (name, bytes) file, or a list of files."""
        study = {"set": GAS, "as_of": AS_OF} | (settings or {})
        given = {"route": geojson(frame(line())) if route is None else route, "settings": json.dumps(study), **fields}
        return self.post(url, files=form(**given), headers=headers)

    def submit(self, *arguments, **fields):
        response = self.send_study(*arguments, **fields)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def state(self, run_id):
        return self.get(f"/assessments/{run_id}").json()

    def wait(self, run_id, *statuses):
        statuses = statuses or ("done", "failed")
        return until(lambda: (state := self.state(run_id))["status"] in statuses and state, f"status {statuses}")

    def assess(self, *arguments, **fields):
        state = self.wait(self.submit(*arguments, **fields))
        assert state["status"] == "done", state["error"]
        return state["id"]

    def segments(self, key):
        return [each["properties"] for each in self.get(f"/assessments/{key}/segments.geojson").json()["features"]]

    def pages(self, key, **query):
        response = self.get(f"/collections/{key}/items", params=query)
        while True:
            assert response.status_code == 200, response.text
            yield response.json()
            if not (onward := link(response.json(), "next")):
                return
            response = self.get(onward)

    def ids(self, key, **query):
        return [each["id"] for page in self.pages(key, **query) for each in page["features"]]


def form(**fields):
    parts = []
    for name, value in fields.items():
        values = value if isinstance(value, list) else [value]
        parts += [(name, (None, each) if isinstance(each, str) else each) for each in values]
    return parts


def link(document, rel):
    return next((each["href"] for each in document["links"] if each["rel"] == rel), None)


def refusal(response, status):
    """The detail of a problem document."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()["detail"]


def geojson(features, name="line.geojson"):
    return name, features.to_crs(4326).to_json().encode()


def saved(features, name, **options):
    """The (name, bytes) of each file that GDAL writes for these features."""
    with tempfile.TemporaryDirectory() as folder:
        features.to_file(Path(folder, name), **options)
        files = sorted(path for path in Path(folder).rglob("*") if path.is_file())
        return [(path.relative_to(folder).as_posix(), path.read_bytes()) for path in files]


def zipped(files, name="line.zip"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, data in files:
            archive.writestr(member, data)
    return name, buffer.getvalue()


def upload(path):
    return path.name, path.read_bytes()


def long_study(segments=300_000):
    """The route and settings of a job that takes several seconds."""
    return geojson(frame(line(2 * segments))), {"max_length": 2}
