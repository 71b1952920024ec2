#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Measures our drivers and their peers in the lab, prints a table and writes bench.json."""

import argparse
import json
import math
import os
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from rows import ROWS, Figures, Row

TOP = Path(__file__).resolve().parents[2]
RESULT = TOP / "build/out/bench.json"
SIDES = "ours", "peer"
AGREEMENT = 0.02

Result = dict[str, dict[str, float | str | None]]


@dataclass(frozen=True)
class Guest:
    """What one run of the lab measures with. Each starts from fresh boards."""
    side: str
    rig: Path
    family: str


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"], metavar="ROW",
                        help="rows to measure, such as 'arc_*' (default: all)")
    parser.add_argument("--quick", action="store_true", help="take a tenth of the samples")
    parser.add_argument("--kernel", default="6.12", help="the guest's (default: %(default)s)")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), metavar="N",
                        help="guests at once (default: one for each CPU)")
    parser.add_argument("--compare", type=Path, metavar="FILE",
                        help="fail if a figure is over 2%% from that in an earlier bench.json")
    arguments = parser.parse_args()
    names = [row.name for row in ROWS]
    for pattern in arguments.patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            parser.error(f"no row matches '{pattern}'; the rows are {' '.join(names)}")
    if arguments.jobs < 1:
        parser.error("--jobs must be 1 or more")
    try:
        arguments.earlier = arguments.compare and json.loads(arguments.compare.read_text())
    except (OSError, ValueError) as error:
        parser.error(f"cannot read {arguments.compare}: {error}")
    return arguments


def measure(guest: Guest, names: list[str], arguments: argparse.Namespace) -> dict[str, float]:
    print(f"  BENCH   {guest.family}, {guest.side}", file=sys.stderr)
    run = subprocess.run(
        [TOP / "tools/lab/run", "--kernel", arguments.kernel, "--rig", guest.rig,
         "--timeout", "20min", *(["--no-load"] if guest.side == "peer" else []), "--",
         TOP / "build/bench/measure", guest.side, "quick" if arguments.quick else "full", *names],
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, check=False)
    if run.returncode:
        sys.exit(f"bench: measuring {' '.join(names)} failed for {guest.side}")
    return {name: float(value) for name, value in map(str.split, run.stdout.splitlines())}


def measure_all(guests: dict[Guest, list[str]],
                arguments: argparse.Namespace) -> dict[tuple[str, str], float]:
    """Returns the values by side and name."""
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = pool.map(lambda guest: measure(guest, guests[guest], arguments), guests)
        return {(guest.side, name): value
                for guest, values in zip(guests, results) for name, value in values.items()}


def print_table(lines: list[list[str]], numbers: range) -> None:
    widths = [max(map(len, column)) for column in zip(*lines)]
    print()
    for line in lines:
        print("  ".join(cell.rjust(width) if i in numbers else cell.ljust(width)
                        for i, (cell, width) in enumerate(zip(line, widths))).rstrip())


def report(rows: list[Row], values: dict[tuple[str, str], float]) -> Result:
    lines = [["name", "ours", "peer", "limit", "unit", "target", "met"]]
    result: Result = {}
    for row in rows:
        ours, peer = (round(values[side, row.name], row.decimals or None) for side in SIDES)
        limit = row.limit and round(row.limit, row.decimals)
        met = row.target.is_met(Figures(ours, peer, limit or math.nan))
        result[row.name] = {"ours": ours, "peer": peer, "limit": limit, "unit": row.unit}
        lines.append([row.name, *("-" if figure is None else f"{figure:.{row.decimals}f}"
                                  for figure in (ours, peer, limit)),
                      row.unit, row.target.text, "yes" if met else "NO"])
    print_table(lines, range(1, 4))
    return result


def agrees(result: Result, earlier: Result) -> bool:
    differences = []
    for name, figures in result.items():
        for side in SIDES:
            now, then = figures[side], earlier.get(name, {}).get(side)
            if not isinstance(now, float | int) or not isinstance(then, float | int):
                differences.append((math.inf, f"{name}, {side}, which the earlier run lacks"))
            else:
                differences.append((abs(now - then) / (min(now, then) or math.ulp(0)),
                                    f"{name}, {side}: {then}, and now {now}"))
    print()
    for difference, text in differences:
        if difference > AGREEMENT:
            print(f"Differs: {text}")
    largest = max(differences)[0]
    if largest <= AGREEMENT:
        print(f"The two runs agree within {largest:.2%}.")
    return largest <= AGREEMENT


def main() -> int:
    arguments = parse_arguments()
    rows = [row for row in ROWS
            if any(fnmatchcase(row.name, pattern) for pattern in arguments.patterns)]
    guests = defaultdict(list)
    for row in rows:
        for side in SIDES:
            guests[Guest(side, row.rig, row.family)].append(row.name)

    result = report(rows, measure_all(guests, arguments))
    RESULT.write_text(json.dumps(result, indent=2) + "\n")
    return 1 if arguments.compare and not agrees(result, arguments.earlier) else 0


if __name__ == "__main__":
    sys.exit(main())
