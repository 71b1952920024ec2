# SPDX-License-Identifier: GPL-2.0-or-later
"""One run of the guest: carries its streams, and judges how it ended."""

import ctypes
import os
import re
import selectors
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from typing import Callable, Iterator

from machine import QEMU, Machine
from streams import read_some, write_all

TIMED_OUT = 124
FAILED = 125

# See tools/lab/guest/guest.h.
HEADER = struct.Struct("<cI")
WINDOW_SIZE = struct.Struct("<4H")

# Taints for a machine check, a bad page, an oops, a warning and a soft lockup.
BAD_TAINTS = 1 << 4 | 1 << 5 | 1 << 7 | 1 << 9 | 1 << 14
# Reports that neither taint the kernel nor make it panic.
BAD_CONSOLE = re.compile(rb"\bBUG: |\bWARNING: |nobody cared|Call Trace:|waiting for .* to become")
VIOLATION = b"lab: violation: "
PLANT_FAILURE = b"lab: the plant "
# QEMU says this while the firmware has yet to set a timer.
HARMLESS = b"icount sleep disabled and no active timers"

# A first byte tells the guest an empty input from a port that is not ready.
GREETING = b"\0"

PR_SET_PDEATHSIG = 1


class LabFailure(Exception):
    def __init__(self, message: str, status: int = FAILED) -> None:
        super().__init__(message)
        self.status = status


def die_with_parent() -> None:
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def feed_stdin(port: socket.socket) -> None:
    try:
        data = GREETING
        while data:
            port.sendall(data)
            # A background job that read its terminal would be stopped.
            if os.isatty(0) and os.tcgetpgrp(0) != os.getpgrp():
                break
            data = read_some(0)
    except OSError:
        pass
    port.shutdown(socket.SHUT_WR)


def feed_terminal_sizes(port: socket.socket) -> None:
    """QEMU carries what is typed on a terminal, which leaves this port free for its size."""
    def send_size(*_: object) -> None:
        with suppress(OSError):
            columns, lines = os.get_terminal_size(0)
            port.sendall(WINDOW_SIZE.pack(lines or 24, columns or 80, 0, 0))

    port.sendall(GREETING)
    signal.signal(signal.SIGWINCH, send_size)
    send_size()


class Guest:
    def __init__(self, machine: Machine, hang_timeout: float) -> None:
        self.machine = machine
        self.hang_timeout = hang_timeout
        self.selector = selectors.DefaultSelector()
        self.control, self.far_control = socket.socketpair()
        self.stdin, self.far_stdin = socket.socketpair()
        self.messages = b""
        self.console = b""
        self.qemu_line = b""
        self.violated = False
        self.plant_failure = ""
        self.last_sign_of_life = time.monotonic()
        self.booted = False
        self.status: int | None = None
        self.taint = 0

    def on_message(self, kind: bytes, data: bytes) -> None:
        if kind == b"R":
            self.booted = True
        elif kind in b"OE":
            write_all(1 if kind == b"O" else 2, data)
        elif kind == b"X":
            self.status, self.taint = map(int, data.split())
        self.last_sign_of_life = time.monotonic()

    def on_control(self, data: bytes) -> None:
        self.messages += data
        while len(self.messages) >= HEADER.size:
            kind, length = HEADER.unpack_from(self.messages)
            end = HEADER.size + length
            if len(self.messages) < end:
                break
            data, self.messages = self.messages[HEADER.size:end], self.messages[end:]
            self.on_message(kind, data)

    def on_console(self, data: bytes) -> None:
        self.console += data

    def on_qemu_error(self, data: bytes) -> None:
        *lines, self.qemu_line = (self.qemu_line + data).split(b"\n")
        for line in lines:
            self.violated |= line.startswith(VIOLATION)
            if line.startswith(PLANT_FAILURE):
                self.plant_failure = line.removeprefix(b"lab: ").decode(errors="replace")
            elif HARMLESS not in line:
                write_all(2, line + b"\n")

    def pump(self, timeout: float) -> None:
        for key, _ in self.selector.select(timeout):
            try:
                data = read_some(key.fd)
            except ConnectionResetError:
                data = b""
            handler: Callable[[bytes], None] = key.data
            handler(data)
            if not data:
                self.selector.unregister(key.fileobj)

    def start(self, options: list[str], more_descriptors: list[int],
              job: bytes) -> "subprocess.Popen[bytes]":
        """Without a job the machine only boots, and so runs no plants."""
        job_file = os.memfd_create("job")
        write_all(job_file, job or b"\0")
        options = [*options, "-fw_cfg", f"name=opt/fipstack/job,file=/proc/self/fd/{job_file}"]
        more_descriptors = [*more_descriptors, job_file]
        # The console writes byte by byte, and a socket is full after a few hundred writes. The
        # guest would then wait for us in virtual time, for however long the host takes.
        console, far_console = os.pipe()
        descriptors = [far_console, self.far_control.detach(), self.far_stdin.detach()]
        stdio = None if self.machine.on_terminal else subprocess.DEVNULL
        command = [str(QEMU), *self.machine.options(*descriptors), *self.machine.rig_options]
        qemu = subprocess.Popen(command + options, pass_fds=descriptors + more_descriptors,
                                env=os.environ | ({} if job else {"FIP_LAB_NO_PLANTS": "1"}),
                                stdin=stdio, stdout=stdio, stderr=subprocess.PIPE,
                                preexec_fn=die_with_parent)
        for descriptor in job_file, *descriptors:
            os.close(descriptor)
        assert qemu.stderr
        self.selector.register(open(console, "rb"), selectors.EVENT_READ, self.on_console)
        self.selector.register(self.control, selectors.EVENT_READ, self.on_control)
        self.selector.register(qemu.stderr, selectors.EVENT_READ, self.on_qemu_error)
        return qemu

    def fail_with_console(self, reason: str, status: int = FAILED) -> LabFailure:
        log = self.console.decode(errors="replace").replace("\r", "").rstrip()
        print(f"---- the guest's console ----\n{log}\n---- end ----", file=sys.stderr)
        return LabFailure(reason, status)

    def wait_until(self, done: Callable[[], bool], timeout: float = 0) -> None:
        started = time.monotonic()
        while not done():
            if self.plant_failure:
                raise LabFailure(self.plant_failure)
            if not self.selector.get_map():
                raise self.fail_with_console("the guest's kernel panicked" if b"Kernel panic"
                                             in self.console else "the guest stopped early")
            self.pump(0.5)
            now = time.monotonic()
            if timeout and now - started > timeout:
                raise self.fail_with_console(f"the run took longer than {timeout:g} s", TIMED_OUT)
            if self.hang_timeout and now - self.last_sign_of_life > self.hang_timeout:
                raise self.fail_with_console("the guest hangs: it gave no sign of life for "
                                             f"{self.hang_timeout:g} s", TIMED_OUT)

    @contextmanager
    def running(self, options: list[str], more_descriptors: list[int],
                job: bytes = b"") -> Iterator[None]:
        qemu = self.start(options, more_descriptors, job)
        try:
            yield
            # What the console and the models said before the end may still be on its way.
            while self.selector.get_map() and self.selector.select(0):
                self.pump(0)
        finally:
            # SIGTERM lets QEMU restore the terminal.
            qemu.terminate()
            try:
                qemu.wait(5)
            except subprocess.TimeoutExpired:
                qemu.kill()
                qemu.wait()

    def run(self, snapshot: int, job: bytes, timeout: float) -> int:
        """Resumes the machine that the descriptor `snapshot` holds."""
        with self.running(["-incoming", f"fd:{snapshot}"], [snapshot], job):
            if self.machine.on_terminal:
                feed_terminal_sizes(self.stdin)
            elif not self.machine.repeatable:
                threading.Thread(target=feed_stdin, args=(self.stdin,), daemon=True).start()
            self.wait_until(lambda: self.status is not None, timeout)

        if self.plant_failure:
            raise LabFailure(self.plant_failure)
        if self.taint & BAD_TAINTS or BAD_CONSOLE.search(self.console):
            raise self.fail_with_console("the guest's kernel reported a fault")
        if self.violated:
            raise LabFailure("a model reported a violation")
        assert self.status is not None
        return self.status
