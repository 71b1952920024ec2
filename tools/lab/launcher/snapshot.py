# SPDX-License-Identifier: GPL-2.0-or-later
"""Boots a machine once and saves it, since resuming takes a fraction of the time.

It is saved before it has seen a host file or touched a card, so every run still
starts with the present files and with boards that were just switched on.
"""

import fcntl
import json
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator

from guest import Guest, LabFailure
from machine import Machine

BOOT_TIME_LIMIT = 600


class Monitor:
    """QEMU's machine protocol: a JSON object a line."""

    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.replies = connection.makefile("rb")

    def execute(self, command: str, **arguments: object) -> Any:
        self.connection.sendall(json.dumps({"execute": command, "arguments": arguments}).encode())
        for line in self.replies:
            reply = json.loads(line)
            if "error" in reply:
                raise LabFailure(f"QEMU refused {command}: {reply['error']['desc']}")
            if "return" in reply:
                return reply["return"]
        raise LabFailure(f"QEMU ended during {command}")


def boot_and_save(machine: Machine, target: int) -> None:
    near, far = socket.socketpair()
    monitor = Monitor(near)
    guest = Guest(machine, BOOT_TIME_LIMIT)
    options = ["-chardev", f"socket,id=monitor,fd={far.fileno()}", "-mon", "monitor,mode=control"]
    with near, guest.running(options, [far.fileno()]):
        far.close()
        guest.wait_until(lambda: guest.booted)
        monitor.execute("qmp_capabilities")
        monitor.execute("stop")
        monitor.execute("migrate-set-parameters", **{"max-bandwidth": 1 << 40})
        socket.send_fds(near, [b" "], [target])
        monitor.execute("getfd", fdname="target")
        monitor.execute("migrate", uri="fd:target")
        while (status := monitor.execute("query-migrate")["status"]) != "completed":
            if status == "failed":
                raise LabFailure("QEMU could not save the booted machine")
            time.sleep(0.02)


def create(machine: Machine, path: Path) -> None:
    for older in path.parents[1].iterdir():
        if older != path.parent:
            shutil.rmtree(older, ignore_errors=True)
    unfinished = path.with_suffix(".new")
    with subprocess.Popen(["zstd", "-1", "-qfo", unfinished], stdin=subprocess.PIPE) as zstd:
        assert zstd.stdin
        boot_and_save(machine, zstd.stdin.fileno())
    if zstd.returncode:
        raise LabFailure(f"cannot write {unfinished}")
    unfinished.rename(path)


@contextmanager
def booted(machine: Machine) -> Iterator[int]:
    """Gives a descriptor from which QEMU can read the booted machine."""
    path = machine.snapshot
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            create(machine, path)
    with subprocess.Popen(["zstd", "-dcq", path], stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE) as zstd:
        assert zstd.stdout
        yield zstd.stdout.fileno()
