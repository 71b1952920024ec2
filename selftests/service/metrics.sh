#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# fipctl metrics, the alert rules and the units, before promtool and systemd.
# lab: host-per-kernel
# kernels: 6.12
# shellcheck source=selftests/service/site.bash
. "${0%/*}/site.bash"

packaging=$top/tools/packaging
promtool=$("$top/tools/lab/setup" promtool)

take_metrics()
{
	mkdir -p /etc/fip
	printf '[slot %s]\nat = %s\n' bus "$(labctl fip0 slot)" vacant 0000:7f:00.0 >/etc/fip/slots.conf
	labctl ring0 join 9
	fipctl metrics >idle.prom
	sed 's/%F%4S/%2F/' "$here/site.ini" >site.ini
	fipctl config apply fip0 site.ini
	configure binio0 arc0
	fipctl arc map arc0
	fipctl io set binio0 pump=1
	fipctl var write fip0 report --hex ff c0 00 00 ff 80 00 00
	pause 0.1
	fipctl metrics >good.prom

	"$helpers/odd_name" fip0 $'a"} 1\nb\\\xff'
	labctl nano0 line silent
	labctl binio0 fault 3.1 overload
	labctl ring0 leave 9
	pause 2
	fipctl metrics --output bad.prom
	expect_failure 1 'cannot write missing/x.prom' fipctl metrics --output missing/x.prom
	expect_failure 2 'not a plain file' fipctl metrics --output .
}

# has FILE REGEX VALUE
has()
{
	expect_equal "$3" "$(grep -P "^fip_$2" "$1.prom" | sed 's/.* //' | xargs)" "$2 in $1.prom"
}

test_the_metrics_show_the_boards_and_satisfy_promtool()
{
	local name

	in_guest take_metrics
	"$promtool" check metrics <good.prom
	"$promtool" check metrics <bad.prom
	expect_output 644 stat -c %a bad.prom*

	has idle device_readable '1 1 1'
	has good 'device_state{slot="bus",device="fip0",state="running"}' 1
	has good 'slot_has_device{slot="(bus|vacant)"}' '1 0'
	has good 'variable_valid{slot="bus",.*name="pressure"' 1
	has good 'variable_value{.*name="pressure"' '100 0 0 0'
	has good 'variable_value{.*name="report"' 'nan -inf'
	expect_match '^0\.0[0-2]' "$(grep -oP 'age_seconds.*"pressure".* \K.*' good.prom)"
	has good 'medium_fault' '0 0'
	has good 'channel_closed{slot="pci-.*name="(pump|spare)"' '1 0'
	has good 'ring_state.*"up"' 1
	has good 'ring_node{.*node="(1|9)"' '1 1'

	has bad 'variable_valid{.*name="a\\"} 1\\\\x0ab\\\\ÿ"' 0
	has bad 'variable_value' ''
	has bad 'channel_fault.*"pump"' '1 0 0'
	has bad 'faults_total' 1
	has bad 'ring_state.*"up"' 0

	grep -oP '\bfip_\w+' "$packaging/prometheus/fipstack-alerts.yml" | while read -r name; do
		grep -q "^$name{" good.prom || fail "the alerts use $name, which is no metric"
	done
}

test_the_alerts_fire_when_they_should()
{
	"$promtool" check rules "$packaging/prometheus/fipstack-alerts.yml"
	"$promtool" test rules "$here/alerts.yml"
}

test_systemd_accepts_the_units()
{
	local unit name

	for unit in "$packaging"/systemd/*; do
		name=${unit##*/}
		sed "s|@BINDIR@|$top/build/bin|" "$unit" >"${name%.in}"
	done
	expect_equal '' "$(systemd-analyze verify --man=no ./fip-* 2>&1)"
}

run_here_or_in_guest "$@"
