# SPDX-License-Identifier: GPL-2.0-or-later
"""The keys of fipctl's JSON and the types of their values, from a tour of its commands."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shell import output_of

TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array",
         dict: "object", type(None): "any"}
# What "top" shows there depends on the moment. "dev stats" and "monitor" have the same keys.
PASSING = (".counters", ".recent")


def keys_of(path: str, value: Any) -> Iterator[str]:
    """What an event has depends on its name."""
    yield f"{path.rstrip()}: {TYPES[type(value)]}"
    if path.endswith(PASSING):
        return
    if isinstance(value, list):
        for item in value:
            yield from keys_of(f"{path}[]", item)
    if isinstance(value, dict):
        event = f"({value['event']})" if "event" in value else ""
        for key, item in value.items():
            yield from keys_of(f"{path}{event}.{key}", item)


def json_facts() -> Iterator[str]:
    """FIP_TOUR names what an earlier tour printed, which saves the guest."""
    if "FIP_TOUR" in os.environ:
        tour = Path(os.environ["FIP_TOUR"]).read_text(encoding="utf-8")
    else:
        tour = output_of("tools/lab/run", "--", "tools/records/tour")
    command = ""
    for line in tour.splitlines():
        if line.startswith("$ "):
            command = line[2:]
        else:
            yield from keys_of(f"{command} ", json.loads(line))
