# SPDX-License-Identifier: GPL-2.0-or-later
"""Holds the tree in the current folder to the records of its interfaces, and to each release.

Each needs its part of the tree built; "make records" and the tests see to that."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import commands
import headers
import keys
import libraries
import modules
import usage
from releases import RECORDS, RELEASES, Release, all_releases, archive_head
from shell import output_in_lab
from stored import stored_facts

HEADING = '# What programs may rely on. "make records" writes this file.\n'
STORED = "records/stored.txt"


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


def as_lines(facts: Iterable[str]) -> str:
    return "".join(f"{fact}\n" for fact in sorted(set(facts)))


@dataclass
class Interface:
    """`describe` is given the text of the earlier records."""
    file: str
    describe: Callable[[str], str]
    breaks: Callable[[Path, str], list[str]]


def of_facts(file: str, facts: Callable[[], Iterable[str]]) -> Interface:
    return Interface(file, lambda _: HEADING + as_lines(facts()), lost_facts)


def of_keys(file: str, reader: keys.Reader) -> Interface:
    return Interface(file, lambda earlier: HEADING + as_lines(keys.key_facts(reader, earlier)),
                     lost_facts)


def of_library(name: str, folder: str) -> Interface:
    return Interface(f"{name}.abi", lambda _: libraries.describe(name, folder), libraries.breaks)


INTERFACES = {
    "uapi": of_facts("uapi.txt", headers.uapi_facts),
    "constants": of_facts("constants.txt", headers.library_facts),
    "netlink": of_facts("netlink.txt", modules.netlink_facts),
    "parameters": of_facts("parameters.txt", modules.parameter_facts),
    "libfip": of_library("libfip", "lib/include"),
    "libf403": of_library("libf403", "lib/f403/include"),
    "json": of_facts("json.txt", commands.json_facts),
    "fipctl": of_facts("fipctl.txt", usage.fipctl_facts),
    "labctl": of_facts("labctl.txt", usage.labctl_facts),
    "launcher": of_facts("launcher.txt", usage.launcher_facts),
    "config": of_keys("config.txt", keys.CONFIGURATION),
    "slots": of_keys("slots.txt", keys.SLOTS),
    "rig": of_keys("rig.txt", keys.RIG),
}


def complain(heading: str, findings: list[str]) -> bool:
    if findings:
        print(f"{heading}:", *findings, sep="\n  ", file=sys.stderr)
    return bool(findings)


def compare(name: str, releases: list[Release], update: bool) -> bool:
    interface = INTERFACES[name]
    record = RECORDS / interface.file
    own = [record] if record.exists() or not update else []
    pinned = [(release, path) for release in releases for path in release.records(interface.file)]
    present = interface.describe("".join(path.read_text(encoding="utf-8")
                                         for path in [*own, *(path for _, path in pinned)]))

    if any([complain(f"{name}: this breaks programs written for {release}",
                     interface.breaks(path, present)) for release, path in pinned]):
        print('What is released has to stay, and "make records" cannot change that.',
              file=sys.stderr)
        return False
    broken = any(complain(f"{name}: this breaks programs that rely on {record}",
                          interface.breaks(path, present)) for path in own)
    if update:
        record.write_text(present, encoding="utf-8")
    elif broken:
        print('This is not released yet. If the break is meant, run "make records".',
              file=sys.stderr)
    return update or not broken


def read_stored_files(release: Release) -> str:
    return as_lines(stored_facts(release.sources, release.folder / "samples"))


def check_stored(release: Release) -> bool:
    return not (complain(f"{release} was altered", list(release.alterations())) or
                complain(f"the files of {release} no longer open as they did",
                         lost_facts(release.folder / STORED, read_stored_files(release))))


def check_tour(release: Release) -> bool:
    present = HEADING + as_lines(commands.facts_of(sys.stdin.read()))
    return not complain(f"the tour of {release} no longer prints all that it did",
                        lost_facts(release.sources / RECORDS / "json.txt", present))


def complete_records(release: Release, interface: Interface) -> None:
    """Stores what the build offers beyond the record that the release came with."""
    archived = "".join(path.read_text(encoding="utf-8") for path in release.records(interface.file))
    present = interface.describe(archived)
    record = release.folder / "records" / interface.file
    if interface.breaks is lost_facts:
        present = as_lines(set(present.splitlines()) - set(archived.splitlines()))
    record.write_text(present, encoding="utf-8")
    if not present or (archived and not interface.breaks(record, archived)):
        record.unlink()


def fill(release: Release) -> None:
    subprocess.run(["make", "-s", "records-programs"], check=True)
    (release.folder / "records").mkdir()
    for interface in INTERFACES.values():
        complete_records(release, interface)

    with tempfile.TemporaryDirectory(dir=Path("build/out").absolute()) as samples:
        output_in_lab("make-samples", samples)
        shutil.copytree(samples, release.folder / "samples")
    (release.folder / STORED).write_text(read_stored_files(release), encoding="utf-8")
    (release.folder / "SHA256SUMS").write_text(release.checksums(), encoding="utf-8")


def pin() -> bool:
    release = archive_head()
    try:
        fill(release)
    except BaseException:
        shutil.rmtree(release.folder)
        raise
    print(f"{release} is pinned; commit {release.folder}")
    return True


def run(arguments: argparse.Namespace) -> bool:
    if arguments.action == "pin":
        return pin()
    if arguments.action == "toured":
        return check_tour(Release(RELEASES / arguments.version))
    releases = all_releases()
    if arguments.action == "stored":
        return all([check_stored(release) for release in releases])
    return all([compare(name, releases, arguments.action == "update")
                for name in arguments.names or INTERFACES])


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/records", description=__doc__)
    add = parser.add_subparsers(dest="action", required=True).add_parser
    for action in (add("check", help="compare the interfaces with their records and each release"),
                   add("update", help="record them, unless that would break a release")):
        action.add_argument("names", nargs="*", help=f"of {', '.join(INTERFACES)}; by default all")
    add("stored", help="check that each release is as it was pinned, and that its files open")
    add("toured", help="check the output of a release's tour, on standard input, against its "
        "record").add_argument("version")
    add("pin", help="keep the commit that is checked out as a release")
    arguments = parser.parse_args()
    for name in set(getattr(arguments, "names", [])) - set(INTERFACES):
        parser.error(f"there is no record of '{name}'")
    try:
        return not run(arguments)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"records: {error}")


if __name__ == "__main__":
    sys.exit(main())
