# SPDX-License-Identifier: GPL-2.0-or-later
"""compare_logs.py LOG REPLAY: REPLAY has each input of LOG, in order and on time.

The first message sets the two clocks alike. Prints the count and the worst error of each sort.
"""

import json
import sys

MS = 1000000
# A frame waits for the token, and one rotation of two nodes with a frame takes this long.
LIMITS = {"arcnet": 2 * MS}


def inputs(path):
    records = [json.loads(line) for line in open(path, encoding="utf-8")]
    origin = next(r["timestamp_ns"] for r in records if r["event"] == "message_received")
    found = {}
    for r in records:
        if r["event"] == "input" and r["direction"] == "output":
            continue
        if r["event"] in ("received", "message_received", "input", "fault", "expired"):
            what = [r.get(key) for key in ("id", "channel", "source", "data", "level", "raised")]
            found.setdefault((r["kind"], r["event"]), []).append((r["timestamp_ns"] - origin, what))
    return found


site, lab = inputs(sys.argv[1]), inputs(sys.argv[2])
start = min(events[0][0] for events in site.values()) - MS
end = max(events[-1][0] for events in site.values()) + 2 * MS
for sort, expected in sorted(site.items()):
    got = [event for event in lab.get(sort, []) if start <= event[0] <= end]
    if [what for _, what in got] != [what for _, what in expected]:
        sys.exit(f"{sort}: expected {expected},\n got {got}")
    worst = max(abs(a[0] - b[0]) for a, b in zip(expected, got))
    print(*sort, len(got), worst // 1000, "us")
    if worst > LIMITS.get(sort[0], MS):
        sys.exit(f"{sort}: an input was {worst} ns from its time")
