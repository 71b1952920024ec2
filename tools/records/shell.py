# SPDX-License-Identifier: GPL-2.0-or-later
"""Running other programs."""

import subprocess
from pathlib import Path


def output_of(*command: str, stdin: str = "") -> str:
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, encoding="utf-8",
                          check=True).stdout


def output_in_lab(script: str, *arguments: str) -> str:
    """`script` is one of this folder's."""
    return output_of("tools/lab/run", "--kernel=6.12", "--",
                     str(Path(__file__).absolute().with_name(script)), *arguments)
