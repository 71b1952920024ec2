# SPDX-License-Identifier: GPL-2.0-or-later
"""The launcher's standard streams, which it may have been given in non-blocking mode.

That mode is shared with whoever else has the pipe or terminal open, so we wait instead of
changing it.
"""

import io
import os
import select
import sys
from typing import Any

CHUNK_SIZE = 65536


def read_some(descriptor: int) -> bytes:
    while True:
        try:
            return os.read(descriptor, CHUNK_SIZE)
        except BlockingIOError:
            select.select([descriptor], [], [])


def write_all(descriptor: int, data: bytes) -> None:
    while data:
        try:
            data = data[os.write(descriptor, data):]
        except BlockingIOError:
            select.select([], [descriptor], [])


class PatientFile(io.FileIO):
    def write(self, data: Any) -> int:
        write_all(self.fileno(), bytes(data))
        return len(data)


def make_print_patient() -> None:
    sys.stdout, sys.stderr = (
        io.TextIOWrapper(PatientFile(descriptor, "w", closefd=False), errors="backslashreplace",
                         write_through=True) for descriptor in (1, 2))
