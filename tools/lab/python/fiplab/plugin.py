# SPDX-License-Identifier: GPL-2.0-or-later
"""Fixtures for pytest in the lab's guest. PYTEST_DONT_REWRITE, which is slow under emulation."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import pytest

import fip

from .guest import Lab

SECONDS_TO_END = 5


@pytest.fixture(autouse=True)
def lab() -> Iterator[Lab]:
    """The field side. Each test starts with boards, buses and plants that were just switched on."""
    field = Lab()
    field.reset()
    yield field
    if broken := [name for name in field.parts() if field.part(name).stats()["violations"]]:
        pytest.fail(f"a model reported a violation: {', '.join(broken)}", pytrace=False)


def end(process: "subprocess.Popen[Any]") -> None:
    with process:
        for number in signal.SIGTERM, signal.SIGKILL:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, number)
            with suppress(subprocess.TimeoutExpired):
                process.wait(SECONDS_TO_END)


@pytest.fixture
def start(lab: Lab) -> Iterator[Callable[..., "subprocess.Popen[Any]"]]:
    """start(PROGRAM, ARGUMENT...) gives a Popen, which ends with its children after the test."""
    processes: list[subprocess.Popen[Any]] = []

    def start_program(program: "str | os.PathLike[str]", *arguments: object,
                      **options: Any) -> "subprocess.Popen[Any]":
        python = [sys.executable] if str(program).endswith(".py") else []
        processes.append(subprocess.Popen([*python, program, *map(str, arguments)],
                                          start_new_session=True, **options))
        return processes[-1]

    yield start_program
    for process in processes:
        end(process)


def device_fixture(name: str) -> object:
    def open_device(lab: Lab) -> Iterator[fip.Device]:
        """This device, open for writing."""
        with fip.open(name, write=True) as device:
            yield device

    return pytest.fixture(open_device, name=name)


# Each device is a fixture under its own name. Without the modules there are none.
with suppress(OSError):
    globals().update({info.name: device_fixture(info.name) for info in fip.devices()})
