# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=400 quick_runs=3000

words '\x00\x01\x02\x00\x07' '\x01\xf7' '\xff\xff\xff' '\x00\xfa' '\xec\x40'
# Three fragments in order, with one twice, and with the last in place of the second.
seed '\x00\x01\x02\x00\x07'{'\x03','\x02','\x04'}'\x01\xf7'
seed '\x00\x01\x02\x00\x07'{'\x03','\x02','\x02','\x04'}'\x01\xf7'
seed '\x00\x01\x02\x00\x07'{'\x03','\x04','\x04'}'\x01\xf7'
# Whole datagrams, of which the first needs an exception frame.
seed '\x02\x01\x02\x00\x07\x00'{'\x00\xfb','\x04\x00'}'\x01'
# More of the longest than there is memory for.
seed '\x00\x'{1,2}{0..9}'\x02\x00\x07\xed\x00\x00' '\x03\xff'
