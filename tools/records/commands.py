# SPDX-License-Identifier: GPL-2.0-or-later
"""The keys of fipctl's JSON and the types of their values, from a tour of its commands."""

import json
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shell import output_of

TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array",
         dict: "object", type(None): "any"}
# What "top" shows there depends on the moment. "dev stats" and "monitor" have the same keys.
PASSING = (".counters", ".recent")
SOURCE = Path("tools/fipctl")
FOR_PEOPLE = {".age"}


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


def words_in_source() -> set[str]:
    """The keys as ".KEY", and the events as "(EVENT)", as facts have them."""
    source = "".join(path.read_text(encoding="utf-8") for path in SOURCE.rglob("*.c"))
    keys = re.findall(r'\b(?:add_\w+|json_object_object_add)\((?!checkup)[^,;]+,\s*"(\w+)"', source)
    events = re.findall(r'\[FIP_EVENT_\w+\] = "(\w+)"', source)
    for names in re.findall(r'add_string\(\w+, "event",([^;]*);', source):
        events += re.findall(r'"(\w+)"', names)
    return {f".{key}" for key in keys} - FOR_PEOPLE | {f"({event})" for event in events}


def commands_in_help() -> set[str]:
    return set(re.findall(r"^  ([a-z]+(?: [a-z]+)?)", output_of("build/bin/fipctl", "--help"),
                          re.MULTILINE))


def json_facts() -> list[str]:
    """FIP_TOUR names what an earlier tour printed, which saves the guest."""
    if "FIP_TOUR" in os.environ:
        tour = Path(os.environ["FIP_TOUR"]).read_text(encoding="utf-8")
    else:
        tour = output_of("tools/lab/run", "--", "tools/records/tour")
    facts: list[str] = []
    reached = set()
    command = ""
    for line in tour.splitlines():
        if line.startswith("$ "):
            command = line[2:]
        else:
            facts += keys_of(f"{command} ", json.loads(line))
            reached.add(command.partition(" (")[0])
    reached.update(re.findall(r"\.\w+|\(\w+\)", "\n".join(facts)))
    if missed := (words_in_source() | commands_in_help()) - reached:
        sys.exit(f"json: tools/records/tour never makes fipctl print {', '.join(sorted(missed))}")
    return facts
