#!/usr/bin/env python3
"""Run pipeline-risk from a checkout, setting up what it needs in .venv on first use.

python3 run.py demo         or serve, or any other pipeline-risk arguments
python3 run.py test         the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(target: str) -> None:
    """Install `target`, unless that was already done for these requirements and this Python."""
    files = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    fingerprint = hashlib.sha256(files + f"{ROOT}{sys.version}".encode()).hexdigest()
    stamp = ENVIRONMENT / "installed.txt"
    made_for, *installed = stamp.read_text().split() if stamp.is_file() and PYTHON.exists() else [""]
    if made_for == fingerprint and target in installed:
        return
    print("Setting up .venv. This happens once, and takes a minute or two.", file=sys.stderr)
    if made_for != fingerprint:
        installed = []
    # An environment that this script is itself running in is kept.
    fresh = not installed and Path(sys.prefix) != ENVIRONMENT
    if fresh and subprocess.call([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)]):
        sys.exit("Could not make a virtual environment. On Debian or Ubuntu: apt install python3-venv")
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-c", "constraints.txt", "-e", target]
    if subprocess.call([str(PYTHON), *install], cwd=ROOT, stdout=sys.stderr):
        sys.exit("Could not install the requirements; pip says why above. Run this again to retry.")
    # pip compiles what it copies, but not a checkout, and Python may have been told to keep nothing.
    subprocess.call([str(PYTHON), "-m", "compileall", "-qq", "pipeline_risk", "layers", "api"], cwd=ROOT)
    stamp.write_text("\n".join([fingerprint, *installed, ".", target]))


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what an older Python meets first.
        sys.exit("pipeline-risk needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        set_up(".[test]")
        return subprocess.call(
            [str(PYTHON), "-m", "pytest", "-n", "auto", "--maxprocesses=4", "--dist=worksteal", *arguments[1:]],
            cwd=ROOT,
        )
    set_up(".")
    command = [str(PYTHON), "-m", "pipeline_risk_api", *arguments]
    if os.name != "nt":
        # The command takes this process's place, so that a signal meant for a server reaches it.
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
