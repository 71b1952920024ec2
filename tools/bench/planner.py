#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Plans seeded buses with fipctl, and prints how close to the lower bound and how fast."""

import json
import random
import resource
import subprocess
from pathlib import Path

FIPCTL = Path(__file__).resolve().parents[2] / "build/bin/fipctl"
PERIODS = [(1, 2, 4, 8, 16), (1, 2, 5, 10, 20, 50, 100), (2, 3, 4, 5, 6, 10, 15, 20, 60)]
SIZES = [12, 40, 200, 1000]
SEEDS = 10


def configuration(size: int, periods: tuple[int, ...], seed: int) -> str:
    """The cycle is a millisecond for each variable, so that every bus fits."""
    chance = random.Random(seed)
    return "".join(
        f"[variable v{i}]\nid = {0x3000 + i:x}\nlength = {chance.randint(1, 125)}\n"
        f"period = {size * chance.choice(periods)}ms\n"
        for i in range(size)
    )


def child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def plan(text: str) -> tuple[float, float]:
    """Returns the fullest cycle's excess over the bound in percent, and the CPU time."""
    before = child_seconds()
    output = subprocess.check_output([FIPCTL, "--json", "ba", "plan", "/dev/stdin"],
                                     input=text, text=True)
    result = json.loads(output)
    return 100 * (result["fullest_us"] / result["lower_bound_us"] - 1), child_seconds() - before


def main() -> None:
    print("| Variables | Periods, in cycles | Proved best | Mean excess | Worst | Longest run |")
    print("|--:|---|--:|--:|--:|--:|")
    for size in SIZES:
        for periods in PERIODS:
            runs = [plan(configuration(size, periods, seed)) for seed in range(SEEDS)]
            excesses = [excess for excess, _ in runs]
            print(f"| {size} | {' '.join(map(str, periods))} | {excesses.count(0)} of {SEEDS} "
                  f"| {sum(excesses) / SEEDS:.2f}% | {max(excesses):.2f}% "
                  f"| {max(seconds for _, seconds in runs):.2f} s |")


if __name__ == "__main__":
    main()
