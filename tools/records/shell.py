# SPDX-License-Identifier: GPL-2.0-or-later
"""Running other programs."""

import subprocess


def output_of(*command: str, stdin: str = "") -> str:
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, encoding="utf-8",
                          check=True).stdout
