#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The README's session, and completion of live names.
# shellcheck source=selftests/manual/complete.bash
. "${0%/*}/complete.bash"

# It comes first, since it needs the devices as a new guest has them.
test_the_readme_session_prints_what_it_shows()
{
	local session line

	# shellcheck disable=SC2016 # Markdown's fences
	session=$(sed -n '/^```console/,/^```$/{/^```/!p}' "$top/README.md")
	expect_match '^lab# fipctl ' "$session"
	cd "$top" || exit
	while IFS= read -r line; do
		[[ $line == 'lab# '* ]] || continue
		echo "$line"
		eval "${line#lab# }" </dev/null 2>&1 || echo "exit status $?"
	done <<<"$session" >"$OLDPWD/replayed"
	diff - "$OLDPWD/replayed" <<<"$session"
}

test_devices_of_the_right_kind_complete()
{
	local address

	address=$(pci_address binio0)
	expect_output 'arc0 arc1 binio0 fip0 fip1' offers 'dev show '
	expect_output 'fip0 fip1' offers 'var read --wait '
	expect_output "${address#*:}" offers 'io get 0000:'
	mkdir -p /dev/fip/by-slot
	ln -s ../binio0 /dev/fip/by-slot/doors
	ln -s ../fip0 /dev/fip/by-slot/line
	expect_output /dev/fip/by-slot/doors offers 'io get /dev/fip/by'
	expect_output doors offers 'io get d'
	expect_output "${address##*:}" offers "slot bind ${address%?}"
}

test_variables_and_messages_complete()
{
	cat "$top/tools/lab/examples/producer.ini" - >fip0.ini <<-'END'
	[variable $(touch ran)]
	id = 0101
	direction = consumed
	length = 8
	[message alarm]
	direction = sent
	source = 0001
	destination = 0002
	END
	fipctl config apply fip0 fip0.ini
	expect_output 'pressure sensor \$\(touch\ ran\)' offers 'var watch fip0 pressure '
	expect_output pressure offers 'var write fip0 '
	expect_output 'alarm broadcast' offers 'msg send fip0 '
	[ ! -e ran ] || fail "a name was run as a command"
}

test_channels_complete()
{
	fipctl io config binio0 1.1 direction=output name=horn
	fipctl io config binio0 2.1 name=hatch
	expect_output 'horn hatch' offers 'io get binio0 1.1 h'
	expect_output '3.1 3.2 3.3 3.4' offers 'io watch binio0 3'
	expect_output '1.1= horn=' offers 'io set binio0 '
}

run_tests
