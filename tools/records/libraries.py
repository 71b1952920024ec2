# SPDX-License-Identifier: GPL-2.0-or-later
"""The ABI of the shared libraries, through libabigail."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from shell import output_of

SUPPRESSIONS = Path(__file__).with_name("libraries.abignore")


def describe(library: str, headers: str) -> str:
    """Types from other headers are left opaque: they are private, or in the uAPI's record."""
    abi = output_of("abidw", "--no-corpus-path", "--no-comp-dir-path", "--no-show-locs",
                    "--no-elf-needed", "--no-parameter-names", "--type-id-style", "hash",
                    "--exported-interfaces-only", "--drop-undefined-syms", "--drop-private-types",
                    "--headers-dir", headers, f"build/lib/{library}.so.1")
    if "<function-decl" not in abi:
        sys.exit(f"{library} has no debug information; build it with -g in CFLAGS")
    return re.sub(r"^ +| visibility='default'", "", abi, flags=re.MULTILINE)


def breaks(record: Path, present: str) -> list[str]:
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as file:
        file.write(present)
        file.flush()
        result = subprocess.run(
            ["abidiff", "--no-added-syms", "--no-default-suppression", "--suppressions",
             str(SUPPRESSIONS), str(record), file.name],
            stdout=subprocess.PIPE, encoding="utf-8", check=False)
    report = [line for line in result.stdout.splitlines() if line]
    return report or [f"abidiff gave {result.returncode}"] if result.returncode else []
