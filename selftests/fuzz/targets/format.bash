# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=300 quick_runs=20000

words_of lib/config/parse.c
words %512H %9S %G %W '\\x00' 'nan(0x1)' inf 1e308 0x 18446744073709551615 '\xe2\x80\xae'
seed '%2U%F\x001\x002\x001.5'
seed '%5S%H%C\x00a b. 7 \\x41'
seed '%I%L%X%Z%T%Q%K%V%D%P%O%G%J%W\x00-1 2 3 4 5 6 7 8 9 0xa 11 -2e-3 inf nan'
seed '%H\x0020 ms\x002,5 Mbit/s\x000.02s'
