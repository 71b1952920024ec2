# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=500 quick_runs=1000

words_of lib/slot/rules.c lib/*/kind.c
words ' = ' '\x0a[slot ' ']\x0a' ../ -03.0 0000:
seed '[slot doors]\nat = pci-0000:00:09.0-03.0\n[slot ring]\nat = 01:02.0\ndriver = none\n'
seed '[slot bus]\nat = 0000:01:06.0\nid = 10b5:9050\ndriver = fip_microfip\nbar = 2\nstride = 4\n'
