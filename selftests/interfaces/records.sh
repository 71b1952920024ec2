#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host
# Each interface keeps to its record. Then, in a copy of the tree, an addition to it passes the
# same check and a break fails it.
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

check()
{
	/usr/bin/python3 "$top/tools/records" check "$1"
}

# check_and_copy NAME PATH...
check_and_copy()
{
	cd "$top"
	check "$1"
	cp -a --parents selftests/interfaces/{records,releases} "${@:2}" "$scratch"
	cd "$scratch"
}

# change FILE SCRIPT
change()
{
	local before

	before=$(cksum <"$1")
	LC_ALL=C sed -i -E "$2" "$1"
	[ "$before" != "$(cksum <"$1")" ] || fail "'$2' changes nothing in $1"
}

# expect_break NAME REGEX...: the check fails even after an attempt to record the break.
expect_break()
{
	local message regex

	/usr/bin/python3 "$top/tools/records" update "$1" 2>/dev/null && fail "$1: it was recorded"
	message=$(check "$1" 2>&1) && fail "$1: the break was not noticed"
	for regex in "${@:2}"; do
		expect_match "$regex" "$message"
	done
}

# Enough for make to build the libraries and fipctl again after a change.
userspace=(Makefile Kbuild lib uapi tools build/stamps build/lib build/obj/lib)

rebuild()
{
	make -s WERROR= "$@" >make.log 2>&1 || fail "$(<make.log)"
}

test_uapi()
{
	local header=uapi/linux/fip.h

	check_and_copy uapi uapi
	change $header 's/__u32 reserved\[8\];/__u32 slot, reserved[7];/
			s/FIP_KIND_ARCNET = 3,/& FIP_KIND_CAN,/'
	check uapi

	change $header 's/__u32 kind;/__u32 late, kind;/; s/__u32 ifindex;//; s/(MAGIC, 0x0)3/\19/'
	expect_break uapi 'struct fip_info.kind was __u32 at 120, and is __u32 at 124' \
		'fip_info.ifindex was .*, and is gone' 'FIP_IOC_RESET was 0xf103, and is 0xf109' \
		'make records'
	echo 'struct fip_new { long number; };' >uapi/linux/fip_new.h
	expect_break uapi "'struct fip_new: 8 bytes', but 32-bit ones 'struct fip_new: 4 bytes'"
	echo 'struct fip_new { char a; int b; };' >uapi/linux/fip_new.h
	expect_break uapi 'padding struct'
}

test_constants()
{
	check_and_copy constants uapi lib/include lib/f403/include
	change lib/include/fip/device.h 's/#define FIP_FOREVER.*/&\n#define FIP_SOON 1/'
	check constants
	change lib/include/fip/device.h 's/(FIP_OPEN_WRITE\s+0x)1/\12/'
	change lib/f403/include/f403.h 's/IF_1 = 1/IF_1/'
	expect_break constants 'FIP_OPEN_WRITE was 0x1, and is 0x2' 'IF_8 was 0x8, and is 0x7'
}

test_netlink()
{
	local spec=Documentation/netlink/fip.yaml

	check_and_copy netlink $spec
	change $spec 's/binio, arcnet/&, can/; s/attributes: \[id, name\]/attributes: [id, name, kind]/'
	check netlink
	change $spec 's/stopped, starting/stopped, idle, starting/; s/type: flag/type: u8/'
	expect_break netlink 'enum state running was 2, and is 3' 'is-data type was flag, and is u8'
}

test_parameters()
{
	local module=build/modules/6.12/fip_f403.ko

	make -s -C "$top" build/modules/6.12/.built
	check_and_copy parameters
	mkdir -p "${module%/*}"
	cp "$top/${module%/*}"/*.ko "${module%/*}"
	cp $module "${module%/*}/fip_new.ko"
	check parameters
	change $module 's/(parmtype=master_id:)byte/\1bool/; s/(parmtype=ack_timeout_)ms/\1us/'
	expect_break parameters 'master_id was byte, and is bool' 'ack_timeout_ms was uint, and is gone'
}

test_json()
{
	export FIP_TOUR=$scratch/tour

	make -s -C "$top" build/records/newer_kernel.so
	(cd "$top" && tools/lab/run -- tools/records/tour) >"$FIP_TOUR"
	check_and_copy json "${userspace[@]}" build/obj/tools/fipctl build/bin/fipctl

	encode_anew()
	{
		change tools/fipctl/values.c "$1"
		rebuild build/bin/fipctl
		change "$FIP_TOUR" "/^\\$ format encode/{n;c$(build/bin/fipctl --json format encode %U%C 1 a)
		}"
	}
	encode_anew 's/json_object_object_add\(record, "value"/add_uint(record, "new", 1); &/'
	check json
	encode_anew 's/"value"/"values"/'
	expect_break json 'format encode .value was array, and is gone'

	change tools/fipctl/binio/view.c 's/"pulse"/"blip"/; s/"event", "link"/"event", "line"/'
	change "$FIP_TOUR" '/^\$ port get/{n;d}'
	expect_break json 'never makes fipctl print \(line\), \.blip, port get$'
}

test_libfip()
{
	check_and_copy libfip "${userspace[@]}"
	echo 'int fip_new(void) { return 0; }' >>lib/device/names.c
	echo 'LIBFIP_NEW { global: fip_new; };' >>lib/libfip.map
	rebuild build/lib/libfip.so
	check libfip

	change lib/device/names.c 's/<fip.h>/<linux\/fip.h>/; s/\(unsigned int state\)/(unsigned long state)/'
	change lib/libfip.map '/fip_device_reset;/d'
	rebuild build/lib/libfip.so
	expect_break libfip 'Removed function.*fip_device_reset' 'fip_state_name.*from 32 to 64'
}

test_libf403()
{
	check_and_copy libf403 "${userspace[@]}"
	change lib/f403/include/f403.h 's/uint8_t cdtMode;/uint8_t extra, cdtMode;/'
	rebuild build/lib/libf403.so
	expect_break libf403 'F403_IoGrpConfig' 'cdtMode. offset changed'
}

test_the_arguments_of_the_programs()
{
	cd "$top"
	check fipctl
	check labctl
	check_and_copy launcher Makefile tools/lab
	change tools/lab/launcher/__main__.py 's/"--no-load"/"--unloaded"/'
	expect_break launcher 'no-load was .*, and is gone'
}

test_the_keys_of_files()
{
	cd "$top"
	check config
	check slots
	check_and_copy rig "${userspace[@]}" build/obj/tools/lab build/lab/libmodels.a
	change tools/lab/models/f403/part.c 's/"wires"/"wiring"/'
	rebuild build/lab/rig-options
	expect_break rig 'wires was .*, and is gone'
}

run_tests
