# SPDX-License-Identifier: GPL-2.0-or-later
"""Plants: programs on the host that play equipment, in step with the models' clock."""

import faulthandler
import heapq
import inspect
import itertools
import os
import re
import signal
import sys
from collections.abc import Callable
from typing import BinaryIO, NoReturn

from .field import Field, Handler, LabError


def take_connection() -> BinaryIO | None:
    """Moves the lab's socket off the standard streams, so that print() is free for people."""
    if not os.environ.pop("FIP_LAB_PLANT", None):
        return None
    connection = open(os.dup(0), "rb")
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    # The lab sends this signal to a plant that hangs.
    faulthandler.enable()
    faulthandler.register(signal.SIGTERM, chain=True)
    return connection


CONNECTION = take_connection()


def escape(word: str) -> bytes:
    return re.sub(rb"[\0- \\]", lambda match: b"\\x%02x" % match[0][0], os.fsencode(word) or b"\0")


def unescape(word: bytes) -> str:
    plain = re.sub(rb"\\x(..)", lambda match: bytes([int(match[1], 16)]), word)
    return os.fsdecode(plain.rstrip(b"\0"))


def nanoseconds(seconds: float) -> int:
    if not 0 <= seconds <= 1e9:
        raise ValueError(f"a timer cannot run for {seconds} seconds")
    return round(seconds * 1e9)


class Timer:
    def __init__(self, action: Callable[[], object], period_ns: int) -> None:
        self._action = action
        self._period_ns = period_ns
        self.pending = True

    def cancel(self) -> None:
        self.pending = False


class Plant(Field):
    """Register handlers, and then call run(). No time passes in the lab while a handler works."""

    def __init__(self) -> None:
        if not CONNECTION:
            raise LabError("a plant is started by the lab: name it in a rig's [plant] section")
        self._connection = CONNECTION
        self._watchers: dict[tuple[str, str], list[Callable[[list[str]], object]]] = {}
        self._commands: dict[str, Callable[..., object]] = {}
        self._timers: list[tuple[int, int, Timer]] = []
        self._order = itertools.count()
        self._now_ns = 0
        self._next_event()

    def _write(self, *words: str) -> None:
        line = b" ".join(map(escape, words)) + b"\n"
        while line:
            line = line[os.write(self._connection.fileno(), line):]

    def _read(self) -> bytes:
        if not (line := self._connection.readline()):
            sys.exit(0)
        return line

    def _next_event(self) -> list[str]:
        time, *words = map(unescape, self._read().split())
        self._now_ns = int(time)
        return words

    def _run(self, words: list[str]) -> tuple[int, str]:
        self._write(*words or ["help"])
        status, count = map(int, self._read().split())
        return status, os.fsdecode(b"".join(self._read() for _ in range(count)))

    def _watch(self, part: str, kind: str, subject: str | None,
               handler: Callable[[list[str]], object]) -> None:
        self.labctl("--watch", part, kind, *[subject] if subject else [])
        self._watchers.setdefault((part, kind), []).append(handler)

    def time_ns(self) -> int:
        return self._now_ns

    def _schedule(self, timer: Timer, delay_ns: int) -> Timer:
        heapq.heappush(self._timers, (self._now_ns + delay_ns, next(self._order), timer))
        return timer

    def after(self, seconds: float, action: Callable[..., object], *arguments: object) -> Timer:
        """Timers that are due together run in the order in which they were set."""
        return self._schedule(Timer(lambda: action(*arguments), 0), nanoseconds(seconds))

    def every(self, seconds: float, action: Callable[..., object], *arguments: object) -> Timer:
        if not (period_ns := nanoseconds(seconds)):
            raise ValueError("a period cannot be 0")
        return self._schedule(Timer(lambda: action(*arguments), period_ns), period_ns)

    def command(self, handler: Handler) -> Handler:
        """Lets a test call this function by its name, with tell(). Its arguments are strings."""
        self._commands[handler.__name__] = handler
        return handler

    def _obey(self, name: str, *arguments: str) -> None:
        if name not in self._commands:
            self.labctl("--refuse", f"there is no command '{name}'; "
                        f"it has {', '.join(self._commands) or 'none'}")
            return
        try:
            inspect.signature(self._commands[name]).bind(*arguments)
        except TypeError as error:
            self.labctl("--refuse", f"{name}: {error}")
            return
        if (reply := self._commands[name](*arguments)) is not None:
            self.labctl("--reply", str(reply))

    def _run_timers(self) -> None:
        # A timer that one of these sets gets a turn of its own, so that the lab can end a loop.
        due = []
        while self._timers and self._timers[0][0] <= self._now_ns:
            due.append(heapq.heappop(self._timers)[2])
        for timer in due:
            if timer.pending:
                if timer._period_ns:
                    self._schedule(timer, timer._period_ns)
                timer.pending = bool(timer._period_ns)
                timer._action()

    def run(self) -> NoReturn:
        """Serves the handlers until the lab ends. An exception in one of them ends the lab."""
        while True:
            while self._timers and not self._timers[0][2].pending:
                heapq.heappop(self._timers)
            self._write("--wait", *[str(self._timers[0][0])] if self._timers else [])
            match self._next_event():
                case ["timer"]:
                    self._run_timers()
                case ["tell", *words]:
                    self._obey(*words)
                case [part, kind, *words]:
                    for handler in list(self._watchers[part, kind]):
                        handler(words)
