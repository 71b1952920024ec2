# SPDX-License-Identifier: GPL-2.0-or-later
"""The sections, keys and values of our INI files, as the programs that read them show.

A refusal names what would have been right. Each of its words is tried in turn, and so is
whatever was recorded earlier, so that a change of wording alone loses no fact.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass

NONSENSE = "qzqzqzqzqzqz"
# These draw refusals that list the choices, or give the bounds.
BAD_VALUES = NONSENSE, "4000000000", "4000000s"
# A section takes no name, any name, or that of a channel.
NAMES = "", " tried", " 1.1"
FILLER = set("a an and are be from here in is it known not of one or such the to write".split())


@dataclass
class Reader:
    """`preamble` has the sections without which the reader would not look into others."""
    command: list[str]
    preamble: str = ""

    def errors(self, *lines: str) -> str:
        """Those of the last line."""
        text = self.preamble + "".join(f"{line}\n" for line in lines)
        with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            result = subprocess.run([*self.command, file.name], capture_output=True,
                                    encoding="utf-8", check=False)
        if result.returncode not in (0, 2):
            sys.exit(f"{self.command[0]} ended with {result.returncode} on:\n{text}{result.stderr}")
        return "\n".join(re.findall(rf":{len(text.splitlines())}: error: (.*)", result.stderr))

    def knows(self, *lines: str) -> bool:
        return not re.search("^unknown (section|key)", self.errors(*lines), re.MULTILINE)

    def known_words(self, *lines: str) -> set[str]:
        """The last line has a word that cannot be known."""
        if self.knows(*lines):
            sys.exit(f"{self.command[0]} does not call '{lines[-1]}' unknown")
        return set(re.findall(r"[\w-]+", self.errors(*lines).partition("known here:")[2]))


CONFIGURATION = Reader(["build/bin/fipctl", "config", "check", "--for", "master"])
SLOTS = Reader(["build/bin/fipctl", "slot", "check"])
RIG = Reader(["build/lab/rig-options"], "[worldfip-bus bus]\n[arcnet ring]\n")


def values_of(reader: Reader, heading: str, key: str, recorded: set[str]) -> Iterator[str]:
    refusals = [reader.errors(heading, f"{key} = {value}") for value in BAD_VALUES]
    # A key that takes any word has no choices to record.
    words = re.findall(r"\w[\w.-]*\w|\w", " ".join(refusals)) if refusals[0] else []
    for value in set(words) - FILLER - {key, *BAD_VALUES} | recorded:
        if not reader.errors(heading, f"{key} = {value}"):
            yield value


def key_facts(reader: Reader, recorded: str) -> Iterator[str]:
    def earlier(pattern: str) -> set[str]:
        return set(re.findall(f"^{pattern}: ", recorded, re.MULTILINE))

    for section in reader.known_words(f"[{NONSENSE}]") | earlier(r"\[(\S+)]"):
        if not reader.knows(f"[{section}]"):
            continue
        yield f"[{section}]: a section"
        heading = min((f"[{section}{name}]" for name in NAMES),
                      key=lambda heading: "name" in reader.errors(heading) or
                      "channel" in reader.errors(heading))
        for key in reader.known_words(heading, f"{NONSENSE} = 1") | earlier(rf"\[{section}] (\w+)"):
            if reader.knows(heading, f"{key} = 1"):
                yield f"[{section}] {key}: a key"
                values = values_of(reader, heading, key, earlier(rf"\[{section}] {key} = (\S+)"))
                yield from (f"[{section}] {key} = {value}: accepted" for value in values)
