# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=400 quick_runs=2000

words_of lib/binio
words ' = ' '\x0a' ' (assumed)' ' (learned)' '\x00\x01'
seed '\x00\x00'
seed 'crc_options = low-first invert\nack_length = 3\nack_interrupt = 23 16 (assumed)\n'
seed 'config_direction = 0x10.0\nconfig_watchdog = 2.0 2.4 1.0 1.4\n\x00\x01\x50\x00\x81'
