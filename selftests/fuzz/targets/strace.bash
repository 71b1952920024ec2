# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=400 quick_runs=300

words 'write(3, ' 'read(3, ' ') = ' ' <unfinished ...>' '<... read resumed>' '...' '\x0a' '\x22'
seed 'write(3, "\\xc5\\x80\\x00\\x01\\xd7\\x6a\\xc0", 7) = 7\nread(3,  <unfinished ...>\n' \
	'<... read resumed>"\\305\\0\\1\\1\\335\\272\\300", 64) = 7\n'
# Group 1 is linked, configured and started, and one of its outputs is closed.
seed '\x00' '\x00\x85\x00\x01\x03\x01\x01\x01' '\xff\x86\x02\x01\x00\x02\x02\x01' \
	'\x00\x87\x01\x01\x02\x03\x01' '\x02\x84\x25\x01\x00\x01\x02\x00\x01'
