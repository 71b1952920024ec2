# SPDX-License-Identifier: LGPL-2.1-or-later
"""Between Python's ways and C's: errors, strings, timeouts and structures."""

import dataclasses
import enum
import errno
import math
import os
import time
from collections.abc import Callable
from typing import Any, TypeVar

from ._libfip import ffi as ffi, lib as lib

Record = TypeVar("Record")
SomeConstant = TypeVar("SomeConstant", bound="Constant")


class Constant(enum.Enum):
    """A value that only a newer driver knows has the name UNKNOWN_n, rather than being an error."""

    @classmethod
    def _missing_(cls: type[SomeConstant], value: object) -> SomeConstant:
        member = object.__new__(cls)
        member._name_, member._value_ = f"UNKNOWN_{value}", value
        return member

    def __str__(self) -> str:
        return self.name.lower()


def text_of(string: Any) -> str:
    return os.fsdecode(ffi.string(string))


def c_string(text: "str | os.PathLike[str]") -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise ValueError(f"{text!r} contains a NUL character")
    return encoded


def check(result: int) -> int:
    """Raises the subclass of OSError that goes with libfip's error, with libfip's message."""
    if result < 0:
        raise OSError(-result, text_of(lib.fip_last_error()))
    return result


def create(kind: str, function: Any, free: Any, *arguments: object) -> Any:
    """Calls one of libfip's constructors. The object is freed when Python has done with it."""
    result = ffi.new(f"struct {kind} **")
    check(function(*arguments, result))
    return ffi.gc(result[0], free)


def nanoseconds(timeout: float | None) -> int:
    if timeout is None or timeout > 1e9:
        return int(lib.FIP_FOREVER)
    return math.ceil(max(timeout, 0) * 1e9)


def wait(call: Callable[[int], int], timeout: float | None) -> int:
    """Gives `call` the time that is left, and repeats it after a signal whose handler returns.

    The handler runs as soon as the call is back in Python, so Ctrl-C ends the wait.
    """
    started = time.monotonic()
    result = call(nanoseconds(timeout))
    while result == -errno.EINTR:
        result = call(nanoseconds(timeout and timeout - (time.monotonic() - started)))
    return check(result)


def unpack(record: type[Record], structure: Any, **given: object) -> Record:
    """Fills each field of a dataclass that is not `given` from the member of the same name."""
    for field in dataclasses.fields(record):
        if field.name not in given:
            convert: Any = text_of if field.type is str else field.type
            given[field.name] = convert(getattr(structure, field.name))
    return record(**given)


def bytes_of(structure: Any) -> bytes:
    return bytes(ffi.buffer(structure.data, structure.length))
