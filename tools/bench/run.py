#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Measures our drivers and their peers in the lab, prints a table and writes bench.json."""

import argparse
import json
import math
import os
import sys
from collections import defaultdict
from fnmatch import fnmatchcase
from pathlib import Path

import rigs
import scaling
from lab import TOP, Lab, Plan, Values
from rows import ROWS, Figures, Row

RESULT = TOP / "build/out/bench.json"
SIDES = "ours", "peer"
AGREEMENT = 0.02
# Tables beside the main one, which are chosen as rows are.
SCALING = {
    "boards": (scaling.plan_boards, scaling.tabulate_boards),
    "readers": (scaling.plan_readers, scaling.tabulate_readers),
}

Result = dict[str, dict[str, float | str | None]]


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
    names = [row.name for row in ROWS] + list(SCALING)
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


def print_table(lines: list[list[str]], numbers: range) -> None:
    widths = [max(map(len, column)) for column in zip(*lines)]
    print()
    for line in lines:
        print("  ".join(cell.rjust(width) if i in numbers else cell.ljust(width)
                        for i, (cell, width) in enumerate(zip(line, widths))).rstrip())


def report(rows: list[Row], values: Values) -> Result:
    lines = [["name", "ours", "peer", "limit", "unit", "target", "met"]]
    result: Result = {}
    for row in rows:
        ours = round(values[row.guest("ours")][row.name], row.decimals or None)
        peer = (round(values[row.guest("peer")][row.name], row.decimals or None)
                if row.has_peer else None)
        limit = row.limit and round(row.limit, row.decimals)
        met = row.target.is_met(Figures(ours, peer or 0, limit or math.nan))
        result[row.name] = {"ours": ours, "peer": peer, "limit": limit, "unit": row.unit}
        lines.append([row.name, *("-" if figure is None else f"{figure:.{row.decimals}f}"
                                  for figure in (ours, peer, limit)),
                      row.unit, row.target.text, "yes" if met else "NO"])
        lines += [[f"  {name.partition(':')[2]}",
                   *(f"{values[row.guest(side)][name]:.{row.decimals}f}" for side in SIDES),
                   "", row.unit, "", ""]
                  for name in values[row.guest("ours")] if name.startswith(f"{row.name}:")]
    print_table(lines, range(1, 4))
    return result


def agrees(result: Result, earlier: Result) -> bool:
    differences = []
    for name, figures in result.items():
        for side in SIDES:
            now, then = figures[side], earlier.get(name, {}).get(side)
            if now is None:
                continue
            if not isinstance(now, float | int) or not isinstance(then, float | int):
                differences.append((math.inf, f"{name}, {side}, which the earlier run lacks"))
            else:
                differences.append((abs(now - then) / (min(now, then) or math.ulp(0)),
                                    f"{name}, {side}: {then}, and now {now}"))
    print()
    for difference, text in differences:
        if difference > AGREEMENT:
            print(f"Differs: {text}")
    largest = max((difference for difference, _ in differences), default=0)
    if largest <= AGREEMENT:
        print(f"The two runs agree within {largest:.2%}.")
    return largest <= AGREEMENT


def main() -> int:
    arguments = parse_arguments()

    def is_chosen(name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in arguments.patterns)

    rows = [row for row in ROWS if is_chosen(row.name)]
    tables = [table for name, table in SCALING.items() if is_chosen(name)]
    plan: Plan = defaultdict(list)
    for row in rows:
        for side in SIDES if row.has_peer else SIDES[:1]:
            plan[row.guest(side)].append(row.name)
    for plan_table, _ in tables:
        plan.update(plan_table())

    rigs.write_derived()
    values = Lab(arguments.kernel, arguments.quick, arguments.jobs).measure(plan)
    result = report(rows, values) if rows else {}
    for _, tabulate in tables:
        lines = tabulate(values)
        print_table(lines, range(1, len(lines[0]) - 1))
    RESULT.write_text(json.dumps(result, indent=2) + "\n")
    return 1 if arguments.compare and not agrees(result, arguments.earlier) else 0


if __name__ == "__main__":
    sys.exit(main())
