# SPDX-License-Identifier: GPL-2.0-or-later
"""What this tree's programs make of the files that a release came with, or stored."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shell import output_of

DISSECTED = "worldfip", "dsfi2", "f403_stp", "arcnet"


def checked(*arguments: str) -> Any:
    """A file that is refused gives no fact, which is all that a comparison needs."""
    result = subprocess.run(["build/bin/fipctl", "--json", *arguments], capture_output=True,
                            check=False)
    return json.loads(result.stdout) if not result.returncode else {}


def configuration_facts(path: Path) -> Iterator[str]:
    for station in "microfip", "master":
        if result := checked("config", "check", "--for", station, str(path)):
            yield f"for {station}: configures {' '.join(result['kinds'])}"
    if checked("slot", "check", str(path)):
        yield "as a file of slots: valid"


def program_facts(path: Path) -> Iterator[str]:
    if result := checked("ba", "check", str(path)):
        yield f"instructions: {result['instructions']}"


def rig_facts(path: Path) -> Iterator[str]:
    result = subprocess.run(["build/lab/rig-options", "--layout", path], stdout=subprocess.PIPE,
                            encoding="utf-8", check=False)
    for number, line in enumerate(result.stdout.splitlines()):
        yield f"card {number}: {line}" if number else f"backplane: {line}"


def capture_facts(path: Path) -> Iterator[str]:
    """Each field of our protocols, with its values in the order of the frames."""
    text = output_of("selftests/tshark-with", "worldfip", "-r", str(path), "-T", "json")
    fields: dict[str, list[str]] = {}

    def collect(pairs: list[tuple[str, Any]]) -> None:
        for name, value in pairs:
            if isinstance(value, str) and name.partition(".")[0] in DISSECTED:
                fields.setdefault(name, []).append(value)

    yield f"frames: {len(json.loads(text, object_pairs_hook=collect))}"
    yield from (f"{name}: {' '.join(values)}" for name, values in fields.items())


READERS = {".ini": configuration_facts, ".conf": configuration_facts, ".ba": program_facts,
           ".rig": rig_facts, ".pcap": capture_facts}


def stored_facts(*folders: Path) -> Iterator[str]:
    for folder in folders:
        for path in folder.rglob("*"):
            if path.suffix in READERS:
                name = path.relative_to(folder)
                yield from (f"{name} {fact}" for fact in READERS[path.suffix](path))
