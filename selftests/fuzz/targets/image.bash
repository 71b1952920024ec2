# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=400 quick_runs=100000

words '\x8e\x26\xd4\x52' '\x8e\x26\xd4\x51' F403 '\x00\x08\x00\x00' '\x00\x37\xff\x00'
seed '\x8e\x26\xd4\x52user' "$(zeros 24)" fpga "$(zeros 12)" '\x00\x00\x00\x04data' \
	"$(zeros 8)" F403 "$(zeros 12)" '\x00\x08\x00\x00' "$(zeros 172)" data
