#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: --rig selftests/install/carriers.rig
# kernels: 6.12 latest rt
# fipctl slot, and what udev runs, on real binds.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

bridge=pci-0000:00:09.0
double=0000:01:01.0 single=0000:01:02.0 ours=0000:01:03.0 theirs=0000:01:04.0
parameters=/sys/module/fip_microfip/parameters
mkdir -p /etc/fip

# slots LINE...
slots()
{
	printf '%s\n' "$@" >/etc/fip/slots.conf
}

carrier()
{
	printf '%s\n' "[slot $1]" "at = $2" 'id = 10b5:9050' 'driver = fip_microfip' "${@:3}"
}

# is_with ADDRESS DRIVER
is_with()
{
	[ "/sys/bus/pci/devices/$1/driver" -ef "/sys/bus/pci/drivers/$2" ] || fail "$1 is not with $2"
}

is_free()
{
	[ ! -e "/sys/bus/pci/devices/$1/driver" ] || fail "$1 has a driver"
}

unbind()
{
	echo "$1" >"/sys/bus/pci/devices/$1/driver/unbind"
}

setup()
{
	: >/etc/fip/slots.conf
}

test_our_card_is_taken_back_and_the_other_is_left()
{
	unbind $ours
	modprobe -C /dev/null com20020_pci
	is_with $ours com20020
	is_with $theirs com20020
	fipctl slot bind
	is_with $ours fip_com20019
	is_with $theirs com20020
	is_free $double
}

test_the_file_chooses_the_driver()
{
	unbind $theirs
	rmmod com20020_pci
	slots '[slot ring]' "at = $bridge-03.0" 'driver = com20020-pci'
	fipctl slot bind ring
	is_with $ours com20020

	slots '[slot ring]' 'at = 01:03.0' 'driver = none'
	fipctl slot bind
	echo $ours >/sys/bus/pci/drivers_probe
	is_free $ours

	# An override that the file does not contradict is somebody's choice.
	slots ''
	fipctl slot bind
	is_free $ours

	slots '[slot ring]' "at = $ours" 'driver = fip_com20019'
	expect_match '"name":"ring"[^}]*"driver":"fip_com20019"[^}]*"device":"arc0"' \
		"$(fipctl --json slot bind --driver fip_com20019)"
}

test_each_carrier_gets_its_own_description()
{
	slots "$(carrier a $bridge-01.0 'bar = 2' 'stride = 4' 'chips = 2' 'clock_hz = 20000000')" \
		"$(carrier b $single)"
	fipctl slot bind
	expect_match 'chips: 2.clock_hz: 20000000' "$(fipctl dev show $bridge-01.0)"
	expect_match 'chips: 1.clock_hz: 40000000' "$(fipctl dev show $bridge-02.0)"
	expect_equal 1 "$(<$parameters/chips)"

	# Without its description, the driver must not find the card by itself.
	unbind $double
	echo $double >/sys/bus/pci/drivers_probe
	is_free $double
	unbind $single
}

test_a_description_reaches_no_other_card()
{
	local driver=/sys/bus/pci/drivers/fip_microfip

	# Hold the command up where it takes the card from its former driver.
	mkfifo gate
	mount --bind gate /sys/bus/pci/drivers/com20020/unbind
	slots '[slot ring]' "at = $theirs" 'id = 1571:a00a' 'driver = fip_microfip' 'bar = 4' \
		'clock_hz = 20000000'
	fipctl slot bind ring &
	eventually grep -q fip_microfip /sys/bus/pci/devices/$theirs/driver_override
	echo fip_microfip >/sys/bus/pci/devices/$single/driver_override
	echo $single >$driver/bind || true
	end_jobs
	umount /sys/bus/pci/drivers/com20020/unbind
	echo >/sys/bus/pci/devices/$theirs/driver_override
	echo >/sys/bus/pci/devices/$single/driver_override

	expect_match 'clock_hz: 40000000' "$(fipctl dev show $single)"
	expect_equal 0 "$(<$parameters/bar)" 'the parameter after the command was killed'
	unbind $single
}

# describe ADDRESS SETTING...
describe()
{
	echo "$*" >/sys/bus/pci/drivers/fip_microfip/bind_carrier
}

test_a_description_can_be_written_by_hand()
{
	expect_failure 1 'No such device' describe $double bar=2 stride=4
	expect_failure 1 'No such device' describe nowhere bar=2
	echo fip_microfip >/sys/bus/pci/devices/$double/driver_override
	expect_failure 1 Invalid describe $double bar=2 stride=4 colour=red
	expect_failure 1 Invalid describe $double bar=2 stride=wide
	expect_failure 1 Invalid describe $double bar=2 stride
	expect_match "no key 'colour'.*stride cannot be 'wide'.*stride cannot be ''" "$(dmesg)"
	is_free $double

	# The module's parameters give what is left out.
	echo 2 >$parameters/chips
	describe $double bar=2 stride=4
	echo 1 >$parameters/chips
	expect_match 'chips: 2' "$(fipctl dev show $double)"
	expect_failure 1 busy describe $double bar=2 stride=4
	echo >/sys/bus/pci/devices/$double/driver_override
	unbind $double

	echo $ours bar=1 >/sys/bus/pci/drivers/fip_com20019/bind_carrier || true
	expect_match 'knows this card, and takes no description' "$(dmesg)"
}

test_every_parameter_of_the_modules_is_a_key()
{
	local module parameter keys

	for module in fip_microfip fip_com20019; do
		slots '[slot a]' "at = $double" "driver = $module" 'unheard_of = 0'
		keys=$(fipctl slot check 2>&1 || true)
		for parameter in "/sys/module/$module"/parameters/*; do
			expect_match " ${parameter##*/}(,|$)" "$keys"
		done
	done
}

test_a_working_board_is_not_disturbed()
{
	fipctl io config $bridge-05.0 1.1 direction=output
	slots '[slot io]' "at = $bridge-05.0" 'driver = fip_f403'
	fipctl slot bind
	expect_match 'direction = output' "$(fipctl config show binio0)"
	expect_output "io $bridge-05.0" fipctl slot names binio0
}

test_a_refused_card_is_reported_and_the_rest_are_bound()
{
	slots "$(carrier a $double 'bar = 4')" "$(carrier b $single)"
	expect_failure 1 "^fipctl: a: fip_microfip refuses the card at $double: Invalid" fipctl slot bind
	is_free $double
	expect_equal '0 (null)' "$(<$parameters/bar) $(</sys/bus/pci/devices/$double/driver_override)"
	unbind $single

	slots '[slot ring]' "at = $theirs" 'id = 1571:a00a' 'driver = fip_com20019' 'bar = 4'
	expect_failure 1 'ring: fip_com20019 refuses' fipctl slot bind ring
	is_with $theirs com20020
	slots '[slot ring]' "at = $theirs" 'id = 1571:a00a' 'driver = fip_com20019' 'switch_offset = -1'
	fipctl slot bind ring
	expect_match 'node: -' "$(fipctl dev show $theirs)"
}

test_sections_that_do_not_suit_the_card_change_nothing()
{
	slots "$(carrier swapped $ours)" '[slot vague]' "at = $double" 'driver = fip_microfip' \
		'[slot gone]' "at = $bridge-07.0" '[slot io]' "at = $bridge-05.0" 'driver = absent'
	expect_failure 0 ':1: warning: .*:5: warning: .*:8: warning: .slot gone. is empty' fipctl slot check
	expect_failure 1 "add 'id = 10b5:9050'.*holds a 1571:a00a.*io: the module absent is missing" \
		fipctl slot bind
	is_free $double
	is_with $ours fip_com20019
	is_with 0000:01:05.0 fip_f403
	expect_equal $bridge-03.0 "$(fipctl slot names arc0 || true)"
	expect_failure 1 'no card at' fipctl slot bind gone
}

test_a_bad_file_binds_nothing_but_places_still_work()
{
	slots "$(carrier a $double)" '[slot b]'
	expect_failure 2 'slots.conf:5: error' fipctl slot bind
	is_free $double
	expect_equal $bridge-03.0 "$(fipctl slot names arc0 || true)"
}

test_links_name_devices()
{
	mkdir /dev/fip/by-slot
	ln -s ../binio0 /dev/fip/by-slot/doors
	expect_match 'name: binio0' "$(fipctl dev show doors)"
	expect_output 0 unshare --net fipctl io get doors 2.1
	expect_failure 1 'windows: no such device' fipctl io get windows 2.1
}

test_binding_needs_root()
{
	expect_failure 1 'needs root' \
		setpriv --reuid=1 \
		--inh-caps=+dac_read_search --ambient-caps=+dac_read_search fipctl slot bind
}

test_the_list_of_our_cards_is_the_drivers_own()
{
	expect_equal "$(modinfo -F alias "$FIP_LAB_MODULES"/*.ko | sed -n 's/bc\*sc\*i\*$/*/p' | sort)" \
		"$(grep -aoP 'pci:v0000\w+sd[0-9A-F]{8}\*' "$top/build/lib/libfip.so.1" | sort -u)"
}

run_tests
