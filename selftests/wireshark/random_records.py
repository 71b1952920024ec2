# SPDX-License-Identifier: GPL-2.0-or-later
"""Prints seeded random records of a link type in hex. Most have a right checksum."""

import random
import sys

ESCAPES = {0xC0: b"\xdb\xdc", 0xDB: b"\xdb\xdd", 0xA5: b"\xdb\xde", 0xC5: b"\xdb\xdf"}


def crc16(data: bytes, polynomial: int) -> int:
    crc = 0xFFFF
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ (polynomial if crc & 0x8000 else 0)) & 0xFFFF
    return crc


def worldfip_record(body: bytes) -> bytes:
    if len(body) > 2 and random.randrange(2):
        body = bytes([2, random.choice(b"\x40\x50\x52"), len(body) - 3]) + body[3:]
    fcs = crc16(body, 0x1DCF) ^ 0xFFFF
    return b"\1" + random.randbytes(3) + body + fcs.to_bytes(2, "big")


def stp_record(body: bytes) -> bytes:
    message = body + crc16(body, 0x39B7).to_bytes(2, "big")
    stuffed = b"".join(ESCAPES.get(byte, bytes([byte])) for byte in message)
    return random.randbytes(1) + b"\xc5" + stuffed + b"\xc0"


def main() -> None:
    random.seed(4)
    make = worldfip_record if sys.argv[1] == "147" else stp_record
    for _ in range(3000):
        record = make(random.randbytes(random.randrange(13)))
        if not random.randrange(8):
            record = record[: random.randrange(1, len(record))]
        print(record.hex(" "))


if __name__ == "__main__":
    main()
