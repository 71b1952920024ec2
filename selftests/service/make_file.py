# SPDX-License-Identifier: GPL-2.0-or-later
"""make_file.py lines|wire SIGNALS CYCLES: a bus with a cycle of 50 ms, on standard output.

Identifier 3001 is silent from 40% to 60% of the cycles, and in a recording 3002 answers
once after 90 us where all take 20.
"""

import struct
import sys

CYCLE, SLOT, START = 50000000, 400000, 7000000000
form, signals, cycles = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
out = sys.stdout.buffer


def frame(*content):
    crc = 0xffff
    for byte in content:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ (0x1dcf if crc & 0x8000 else 0)) & 0xffff
    return bytes([1, 0, 1, 3, *content]) + struct.pack(">H", crc ^ 0xffff)


def record(time, data):
    out.write(struct.pack("<4I", *divmod(time, 10**9), len(data), len(data)) + data)


questions = [frame(3, 0x30 + number // 256, number % 256) for number in range(signals)]
answer = frame(2, 0x40, 9, *range(8), 5)
if form == "wire":
    out.write(struct.pack("<IHH4I", 0xa1b23c4d, 2, 4, 0, 0, 65535, 147))
for cycle in range(cycles):
    for number in range(signals):
        time = START + cycle * CYCLE + number * SLOT
        is_silent = number == 1 and 4 * cycles <= 10 * cycle < 6 * cycles
        if form == "wire":
            record(time, questions[number])
            if not is_silent:
                record(time + 64000 + (90000 if (number, cycle) == (2, 10) else 20000), answer)
        elif not is_silent:
            out.write(b'{"device":"fip0","seqno":%d,"timestamp_ns":%d,"lost":0,"event":"received",'
                      b'"id":%d,"data":"00 01 02 03 04 05 06 07","kind":"worldfip",'
                      b'"netlink_group":"data","name":"sensor%d","value":[1,515,1029,1543]}\n'
                      % (cycle * signals + number, time, 0x3000 + number, number))
