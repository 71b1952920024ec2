# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=400 quick_runs=10000

words_of lib/worldfip/ba lib/config/parse.c
words '(0x0fff);' '//' '\xff\xfe' '\xef\xbb\xbf' '\x0d\x0a'
seed_files selftests/*/*.ba
seed 'slot_time = 1ms\nbegin\nID_MSG(601); SEND_APER(2) // late\nSUSPEND(1)\nNEXT_MACRO_2()\nEND'
