"""Clocks for the benchmarks. The machine's speed may drift, so things that are compared take turns."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

Made = TypeVar("Made")


def in_turns(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, list[float]]:
    """Each one's seconds in each round."""
    seconds: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, run in contenders.items():
            start = time.perf_counter()
            run()
            seconds[name].append(time.perf_counter() - start)
    return seconds


def ratio(these: list[float], those: list[float]) -> str:
    """The median over the rounds, and the range."""
    ratios = [this / that for this, that in zip(these, those, strict=True)]
    return f"{statistics.median(ratios):.1f} times ({min(ratios):.1f} to {max(ratios):.1f})"


@dataclass(frozen=True)
class Cost:
    seconds: float
    busy_s: float
    """Of processor time."""
    peak_mb: float
    printed: str


def python(*arguments: str | Path) -> Cost:
    """Of a process of its own. For Linux and macOS, where the peak is at least this process's size."""
    start = time.perf_counter()
    # An installed package has its bytecode.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True, env=environment) as process:
        printed = "".join(process.stdout or [])
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_mb, printed)


def command(*arguments: str | Path) -> Cost:
    return python("-m", "pipeline_risk_api", *arguments)


def to_parquet(out: Path, *arguments: str | Path) -> Cost:
    """Assesses, and prints the size of the result with its cost."""
    cost = command("assess", *arguments, "--format=parquet", f"--out={out}")
    summary, size = json.loads((out / "summary.json").read_bytes()), sum(f.stat().st_size for f in out.iterdir())
    print(
        f"  {summary['length_m'] / 1000:,.0f} km, {summary['segments']:,} segments: {cost.seconds:.1f} s, "
        f"{cost.peak_mb:,.0f} MB at most, {size / 1e6:,.0f} MB written"
    )
    return cost


def apart(make: Callable[..., Made], *arguments: object) -> Made:
    """In another process, so that this one stays smaller than those that it measures."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(make, *arguments).result()
