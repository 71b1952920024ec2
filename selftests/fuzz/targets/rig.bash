# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=1600 quick_runs=1200

words_of tools/lab/models tools/lab/sim lib/worldfip/settings lib/config/parse.c
words ' = ' '\x0a[' ']\x0a' 4294967296 ffff
seed_files tools/lab/rigs/*.rig selftests/*/*.rig
seed '[worldfip-bus b]\n[worldfip-master m]\nconfig = m.ini\nprogram = m.ba\n\x00' \
	'[station]\naddress = 0\n[variable v]\nid = 1\ndirection = produced\nlength = 2\n\x00' \
	'BEGIN\nID_DAT(1)\nSEND_MSG(5)\nSEND_APER(7)\nWAIT(9)\nNEXT_MACRO_2()\nEND\n'
