# SPDX-License-Identifier: GPL-2.0-or-later
"""The field side as a program in the guest reaches it, without starting a process."""

import ctypes
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from .field import Field, LabError

Result = TypeVar("Result")
# This package is in build/python, in a checkout and in an installed lab.
LIBRARY = Path(__file__).parents[2] / "lib/liblabctl.so.1"
PCI = Path("/sys/bus/pci")


class Lab(Field):
    def __init__(self) -> None:
        self._library = ctypes.CDLL(str(LIBRARY))
        self._free = ctypes.CDLL(None).free

    def _run(self, words: list[str]) -> tuple[int, str]:
        output, complaint = ctypes.c_char_p(), ctypes.c_char_p()
        status = self._library.labctl_run(
            len(words), (ctypes.c_char_p * len(words))(*map(os.fsencode, words)),
            ctypes.byref(output), ctypes.byref(complaint))
        text = (complaint if status else output).value or b""
        self._free(output)
        self._free(complaint)
        return status, os.fsdecode(text)

    def wait_until(self, condition: Callable[[], Result], timeout: float = 10,
                   interval: float = 0.02) -> Result:
        """Returns the first true result of `condition`. A LabError from it counts as false."""
        deadline = time.monotonic() + timeout
        while True:
            cause = None
            try:
                if result := condition():
                    return result
            except LabError as error:
                cause = error
            if time.monotonic() >= deadline:
                raise TimeoutError(f"the condition was still false after {timeout} s") from cause
            time.sleep(interval)

    def reset(self) -> None:
        """Gives every board, bus and plant its first state. Devices that are open get ENODEV."""
        for part in self.parts():
            # Only a card has a slot, and the kernel may have forgotten one that was pulled.
            with suppress(LabError, FileNotFoundError):
                (PCI / "devices" / self.labctl(part, "slot") / "remove").write_text("1")
        try:
            self.labctl("--reset")
        finally:
            (PCI / "rescan").write_text("1")
