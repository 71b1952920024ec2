# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs build/bench/measure in the lab's guests."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Guest:
    """One run of the lab, which starts from fresh boards."""
    side: str
    rig: Path
    label: str


# What each guest is to measure, and what it has measured.
Plan = dict[Guest, list[str]]
Values = dict[Guest, dict[str, float]]


@dataclass(frozen=True)
class Lab:
    kernel: str
    quick: bool
    jobs: int

    def run(self, guest: Guest, names: list[str]) -> dict[str, float]:
        sys.stderr.write(f"  BENCH   {guest.label}, {guest.side}\n")
        run = subprocess.run(
            [TOP / "tools/lab/run", "--kernel", self.kernel, "--rig", guest.rig,
             "--timeout", "20min", *(["--no-load"] if guest.side == "peer" else []), "--",
             TOP / "build/bench/measure", guest.side, "quick" if self.quick else "full", *names],
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, check=False)
        if run.returncode:
            sys.exit(f"bench: measuring {' '.join(names)} failed for {guest.side}")
        return {name: float(value) for name, value in map(str.split, run.stdout.splitlines())}

    def measure(self, plan: Plan) -> Values:
        with ThreadPoolExecutor(self.jobs) as pool:
            return dict(zip(plan, pool.map(self.run, plan, plan.values())))
