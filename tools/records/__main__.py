# SPDX-License-Identifier: GPL-2.0-or-later
"""Compares the interfaces of the tree in the current folder with their records, or records them.

Each needs its part of the tree built; "make records" and the tests see to that."""

import argparse
import subprocess
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import commands
import headers
import libraries
import modules

RECORDS = Path("selftests/interfaces/records")
HEADING = '# What programs may rely on. "make records" writes this file.\n'


def lost_facts(record: Path, present: str) -> list[str]:
    """A fact is a line, "SUBJECT: VALUE". New ones do no harm."""
    facts = set(present.splitlines())
    values = {subject: value for subject, _, value in (fact.partition(": ") for fact in facts)}
    lost = []
    for fact in record.read_text(encoding="utf-8").splitlines():
        subject, _, value = fact.partition(": ")
        if fact not in facts and not (value == "any" and subject in values):
            lost.append(f"{subject} was {value}, and is {values.get(subject, 'gone')}")
    return lost


@dataclass
class Interface:
    file: str
    describe: Callable[[], str]
    breaks: Callable[[Path, str], list[str]]


def of_facts(file: str, facts: Callable[[], Iterable[str]]) -> Interface:
    return Interface(file, lambda: HEADING + "".join(f"{f}\n" for f in sorted(set(facts()))),
                     lost_facts)


INTERFACES = {
    "uapi": of_facts("uapi.txt", headers.uapi_facts),
    "constants": of_facts("constants.txt", headers.library_facts),
    "netlink": of_facts("netlink.txt", modules.netlink_facts),
    "parameters": of_facts("parameters.txt", modules.parameter_facts),
    "json": of_facts("json.txt", commands.json_facts),
    "libfip": Interface("libfip.abi", lambda: libraries.describe("libfip", "lib/include"),
                        libraries.breaks),
    "libf403": Interface("libf403.abi",
                         lambda: libraries.describe("libf403", "lib/f403/include"),
                         libraries.breaks),
}


def compare(name: str, update: bool) -> bool:
    interface = INTERFACES[name]
    record = RECORDS / interface.file
    present = interface.describe()
    breaks = interface.breaks(record, present) if record.exists() or not update else []
    if breaks:
        print(f"{name}: this breaks programs that rely on {record}:", *breaks, sep="\n  ",
              file=sys.stderr)
    if update:
        record.write_text(present, encoding="utf-8")
    elif breaks:
        print('Keep what is recorded, and add to it. If the break is meant, run "make records".',
              file=sys.stderr)
    return update or not breaks


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/records", description=__doc__)
    parser.add_argument("action", choices=["check", "update"])
    parser.add_argument("names", nargs="*", help=f"of {', '.join(INTERFACES)}; by default all")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(INTERFACES):
        parser.error(f"there is no record of '{name}'")
    try:
        return not all([compare(name, arguments.action == "update")
                        for name in arguments.names or INTERFACES])
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"records: {error}")


if __name__ == "__main__":
    sys.exit(main())
