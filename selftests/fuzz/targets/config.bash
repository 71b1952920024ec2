# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=1200 quick_runs=2000

words_of lib/worldfip/settings lib/worldfip lib/binio lib/arcnet lib/config/parse.c
words ' = ' '\x0a[' ']\x0a' '\xff\xfe' '\xef\xbb\xbf' 4294967296 ffff 0x0601 %2F
seed_files tools/lab/examples/*.ini selftests/*/*.ini selftests/*/*.conf
seed '[arcnet]\nnode = 5\nspeed = 156.25k\nmax_nodes = 64\njoin = on-demand\n'
seed '[binio]\n[channel 1.1]\nname = pump\ndirection = output\nwatchdog = 16ms\n' \
	'[channel 2.1]\ncurrent = pulsed\npulse_rate = 10\ndebounce = 1ms\n'
seed '[station]\naddress = 1\n[variable v]\nid = 601\ndirection = produced\nlength = 8\n' \
	'[message m]\ndirection = sent\nsource = v\ndestination = 2\nformat = %4S\n'
seed "[microfip]\nscan = yes\n$(printf '[variable v%s]\\nid = 3%s\\ndirection = consumed\\nlength = 8\\n' \
	{1..9}{,})"
seed '[variable a]\nid = 1\nlength = 9\nperiod = 4ms\n[variable b]\nid = 2\nlength = 1\n' \
	'period = 6ms\n[arbiter]\nmessage_window = 1ms\n[remote r]\naddress = 3\npriority = 1\n'
