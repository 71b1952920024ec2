# SPDX-License-Identifier: GPL-2.0-or-later
"""The keys of fipctl's JSON and the types of their values, from a tour of its commands."""

import json
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shell import output_in_lab
from usage import fipctl_commands

TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array",
         dict: "object", type(None): "any"}
# Which counters "top" shows depends on the moment. "dev stats" has the same keys.
PASSING = ".counters"
SOURCE = Path("tools/fipctl")
FOR_PEOPLE = {".age", ".period"}


def keys_of(path: str, value: Any) -> Iterator[str]:
    """What an event has depends on its name."""
    yield f"{path.rstrip()}: {TYPES[type(value)]}"
    if path.endswith(PASSING):
        return
    if isinstance(value, list):
        for item in value:
            # So do its recent events, but for the fault that the tour causes for it.
            if not path.endswith(".recent") or item["event"] == "fault":
                yield from keys_of(f"{path}[]", item)
    if isinstance(value, dict):
        event = f"({value['event']})" if "event" in value else ""
        for key, item in value.items():
            yield from keys_of(f"{path}{event}.{key}", item)


def words_in_source() -> set[str]:
    """The keys as ".KEY", and the events as "(EVENT)", as facts have them."""
    source = "".join(path.read_text(encoding="utf-8") for path in SOURCE.rglob("*.c"))
    keys = re.findall(r'\b(?:add_\w+|json_object_object_add)\((?!checkup)[^,;]+,\s*"(\w+)"', source)
    events = re.findall(r'\[FIP_EVENT_\w+\] = "(\w+)"', source)
    for names in re.findall(r'add_string\(\w+, "event",([^;]*);', source):
        events += re.findall(r'"(\w+)"', names)
    return {f".{key}" for key in keys} - FOR_PEOPLE | {f"({event})" for event in events}


def facts_of(tour: str) -> Iterator[str]:
    command = ""
    for line in tour.splitlines():
        if line.startswith("$ "):
            command = line[2:]
        else:
            yield from keys_of(f"{command} ", json.loads(line))


def json_facts() -> list[str]:
    """FIP_TOUR names what an earlier tour printed, which saves the guest."""
    if "FIP_TOUR" in os.environ:
        tour = Path(os.environ["FIP_TOUR"]).read_text(encoding="utf-8")
    else:
        tour = output_in_lab("tour")
    facts = list(facts_of(tour))
    reached = {*re.findall(r"^\$ (.*?)(?: \(.*)?\n(?!\$ |\Z)", tour, re.MULTILINE),
               *re.findall(r"\.\w+|\(\w+\)", "\n".join(facts))}
    if missed := (words_in_source() | fipctl_commands()) - reached:
        sys.exit(f"json: tools/records/tour never makes fipctl print {', '.join(sorted(missed))}")
    return facts
