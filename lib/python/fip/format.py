# SPDX-License-Identifier: LGPL-2.1-or-later
"""Formats such as "%2U%F", which give bytes their types."""

import errno
import functools
from collections.abc import Sequence
from typing import Any

from ._native import c_string, check, create, ffi, lib

Field = int | float | str
# A format's one field, or all of its fields. Bytes stand for themselves, whatever the format.
Value = Field | Sequence[Field] | bytes
TEXT_TYPES = lib.FIP_FIELD_CHAR, lib.FIP_FIELD_STRING


class Format:
    """A format of one field has plain values, and one of several has tuples."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._format = create("fip_format", lib.fip_format_parse, lib.fip_format_free,
                              c_string(text))
        self.size: int = lib.fip_format_size(self._format)
        self._types = [self._field(bytes(self.size), index).type
                       for index in range(lib.fip_format_fields(self._format))]

    def __repr__(self) -> str:
        return f"Format({self.text!r})"

    def _field(self, data: bytes, index: int) -> Any:
        field = ffi.new("struct fip_field *")
        check(lib.fip_format_decode(self._format, data, len(data), index, field))
        return field

    def _word(self, index: int, field: Field) -> bytes:
        """The field as fipctl takes it. Text is escaped whole, so that none of it is syntax."""
        is_text = self._types[index] in TEXT_TYPES
        if not isinstance(field, str if is_text else (int, float)):
            raise TypeError(f"value {index + 1} of {self.text} must be "
                            f"{'a string' if is_text else 'a number'}, not {field!r}")
        if isinstance(field, str):
            return b"".join(b"\\x%02x" % byte for byte in field.encode())
        if isinstance(field, float):
            return repr(float(field)).encode()
        return (b"%#x" if self._types[index] == lib.FIP_FIELD_BYTE else b"%d") % field

    def encode(self, value: Value) -> bytes:
        if isinstance(value, bytes | bytearray | memoryview):
            return bytes(value)
        fields = [value] if isinstance(value, str) or not isinstance(value, Sequence) else value
        if len(fields) != len(self._types):
            raise OSError(errno.EINVAL, f"the format {self.text} takes {len(self._types)} "
                          f"value{'s' * (len(self._types) != 1)}, not {len(fields)}")
        words = [ffi.new("char[]", self._word(*field)) for field in enumerate(fields)]
        data = ffi.new("uint8_t[]", self.size)
        check(lib.fip_format_encode(self._format, words, len(words), data, self.size))
        return bytes(data)

    def _decode_field(self, data: bytes, index: int) -> object:
        field = self._field(data, index)
        if field.type in TEXT_TYPES:
            text = ffi.new("char[]", lib.FIP_FIELD_TEXT_SIZE)
            return ffi.unpack(text, lib.fip_field_utf8(field, text)).decode()
        if field.type == lib.FIP_FIELD_REAL:
            return field.real
        return field.integer if field.type == lib.FIP_FIELD_SIGNED else field.bits

    def decode(self, data: bytes) -> Any:
        """Bytes beyond the format's size are ignored."""
        data = bytes(data)
        fields = tuple(self._decode_field(data, index) for index in range(len(self._types)))
        return fields[0] if len(fields) == 1 else fields


parsed = functools.lru_cache(maxsize=1024)(Format)


def encode(format: str, value: Value, length: int = 0) -> bytes:
    """Without a format the value must be bytes. What a format makes is padded to `length`."""
    if isinstance(value, bytes | bytearray | memoryview):
        return bytes(value)
    if not format:
        raise TypeError(f"there is no format for {value!r}, so it must be given as bytes")
    return parsed(format).encode(value).ljust(length, b"\0")


def decode(format: str, data: bytes) -> Any:
    return parsed(format).decode(data) if format else data
