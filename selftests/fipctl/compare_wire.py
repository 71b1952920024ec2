# SPDX-License-Identifier: GPL-2.0-or-later
"""Compares a plan in JSON with the frames "TIME|DURATION|TYPE|ID" on standard input."""

import json
import sys
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

TURNAROUND_NS = 16000


@dataclass
class Transaction:
    identifier: int
    start: int
    end: int = 0


def nanoseconds(microseconds: float) -> int:
    return round(1000 * microseconds)


def read_transactions() -> list[Transaction]:
    transactions: list[Transaction] = []
    for line in sys.stdin:
        time, duration, kind, identifier = line.strip().split("|")
        start = int(Decimal(time) * 10**9)
        if kind == "ID_DAT":
            transactions.append(Transaction(int(identifier, 16), start))
        elif transactions:
            transactions[-1].end = start + int(duration) + TURNAROUND_NS
    return transactions


def check_periods(plan: dict[str, Any], transactions: list[Transaction]) -> None:
    for poll in plan["polls"]:
        starts = [each.start for each in transactions if each.identifier == poll["id"]]
        period = nanoseconds(poll["period_us"])
        drifts = [start - index * period for index, start in enumerate(starts)]
        assert len(starts) >= 3, poll
        assert max(drifts) - min(drifts) == nanoseconds(poll["jitter_us"]), (poll, starts)


def check_loads(plan: dict[str, Any], transactions: list[Transaction]) -> None:
    """Checks one macrocycle, which is found by its order of identifiers."""
    order = [identifier for cycle in plan["cycles"] for identifier in cycle]
    seen = [each.identifier for each in transactions]
    at = next(i for i in range(len(seen)) if seen[i : i + len(order)] == order)
    origin, cycle_ns = transactions[at].start, nanoseconds(plan["elementary_us"])
    for index, cycle in enumerate(plan["cycles"]):
        polls, at = transactions[at : at + len(cycle)], at + len(cycle)
        load = sum(each.end - each.start for each in polls)
        free = cycle_ns - (polls[-1].end - polls[0].start)
        assert polls[0].start == origin + index * cycle_ns, (index, polls[0])
        assert load == nanoseconds(plan["load_us"][index]), (index, load)
        assert free == nanoseconds(plan["free_us"][index]), (index, free)


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        plan = json.load(file)
    transactions = read_transactions()
    check_periods(plan, transactions)
    check_loads(plan, transactions)


if __name__ == "__main__":
    main()
