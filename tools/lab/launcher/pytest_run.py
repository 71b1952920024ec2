# SPDX-License-Identifier: GPL-2.0-or-later
"""--pytest: runs pytest in the guest, and brings its JUnit file out."""

import argparse
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from places import OUT, digest


@contextmanager
def command_line(options: list[str], junit: Path | None) -> Iterator[list[str]]:
    # The guest keeps only what it writes under OUT, so pytest's own option needs our help too.
    parser = argparse.ArgumentParser(prog="pytest", add_help=False, allow_abbrev=False)
    parser.add_argument("--junitxml", "--junit-xml", type=Path, default=junit)
    known, options = parser.parse_known_args(options)
    command = ["/usr/bin/python3", "-m", "pytest", *["--color=yes"] * sys.stdout.isatty()]
    if not (junit := known.junitxml):
        yield command + options
        return

    # This fails early if the file cannot be written, and leaves no earlier run's verdict.
    junit.parent.mkdir(parents=True, exist_ok=True)
    junit.write_bytes(b"")
    carried = OUT / f"junit-{digest(str(junit.absolute()))}.xml"
    carried.unlink(missing_ok=True)
    try:
        yield [*command, f"--junitxml={carried}", *options]
    finally:
        if carried.exists():
            shutil.copyfile(carried, junit)
            carried.unlink()
