#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The doctor on a host whose modules or cards are not in order, and fipctl peek.
# The tests take one guest from having no module to having all, so their order matters.
# lab: --no-load --rig selftests/doctor/cards.rig
# kernels: 6.1 6.12 latest rt
# shellcheck source=selftests/doctor/doctor.bash
. "${0%/*}/doctor.bash"

release=$(uname -r)
debian=/run/debian-modules
installed=/lib/modules/$release/updates
fip=$(labctl fip0 slot)
binio=$(labctl binio0 slot)
arc=$(labctl arc0 slot)
stranger=$(labctl stranger slot)

# A small tree of our own, in which depmod is quick.
mkdir -p $debian /etc/fip
mount --bind "/lib/modules/$release/kernel" $debian
mount -t tmpfs none /lib/modules
mount -t securityfs none /sys/kernel/security

# put_modules RELEASE MODULE...
put_modules()
{
	local files=("${@:2}")

	mkdir -p "/lib/modules/$1/updates"
	ln -sf "${files[@]/#/$FIP_LAB_MODULES/}" "/lib/modules/$1/updates"
	depmod "$1" 2>/dev/null
}

# forge FILE FIELD CHARACTER: a copy of our fip_microfip in which that field begins otherwise.
forge()
{
	local match

	cp --remove-destination "$FIP_LAB_MODULES/fip_microfip.ko" "$1"
	match=$(LC_ALL=C grep -aboPm 1 "(?<!src)$2=" "$1")
	echo -n "$3" | dd "of=$1" bs=1 seek=$((${match%%:*} + ${#2} + 1)) conv=notrunc status=none
}

# A module that Debian has signed.
copy_pci_stub()
{
	cp $debian/drivers/pci/pci-stub.ko* .
	[ -e pci-stub.ko ] || unxz pci-stub.ko.xz
}

# slots LINE...: the section of the card that no driver knows.
slots()
{
	printf '%s\n' '[slot line]' "at = $stranger" 'id = 10b5:9050' "$@" >/etc/fip/slots.conf
}

test_peek_reads_both_kinds_of_bar_and_never_writes()
{
	expect_output '0094: 00 2a' fipctl peek "$stranger" 0 0x94 2
	expect_output "{\"pci\":\"$arc\",\"bar\":2,\"offset\":8,\"stride\":1,\"data\":\"01\"}" \
		fipctl --json peek "$arc" 2 8
	expect_output '0091: 00 2a' fipctl peek "$stranger" 0 0x91 2 --stride 4
	expect_failure 2 'only 512 bytes' fipctl peek "$stranger" 0 0x1ff 2
	expect_failure 1 'no BAR 3' fipctl peek "$stranger" 3 0
	setpci -s "$stranger" COMMAND=0:2
	expect_failure 1 'does not decode' fipctl peek "$stranger" 0 0
	expect_equal '4 0' "$(counter stranger reads) $(counter stranger writes)" 'reads and writes'
}

# disown_cards ADDRESS...: slots.conf says that these cards are none of ours.
disown_cards()
{
	local address vendor device

	for address; do
		vendor=$(<"/sys/bus/pci/devices/$address/vendor")
		device=$(<"/sys/bus/pci/devices/$address/device")
		printf '%s\n' "[slot other-${address//[:.]/-}]" "at = $address" \
			"id = ${vendor#0x}:${device#0x}" 'driver = none'
	done >/etc/fip/slots.conf
}

test_unknown_cards_are_guessed_at()
{
	local contemporary plx

	contemporary=$(labctl contemporary slot)
	plx=$(labctl plx slot)
	disown_cards "$fip" "$binio" "$stranger"
	expect_findings module-missing:fip_com20019 "card-unknown:$contemporary"
	expect_said '1571:a0ff, which may be an ARCNET card'

	# The bare bridge is mentioned only now that no card is ours.
	disown_cards "$fip" "$binio" "$stranger" "$arc" "$contemporary"
	expect_findings "card-unknown:$plx" module-missing:fip_core
	expect_said '10b5:9030, which has a PLX bridge'

	echo 1 | tee /sys/bus/pci/devices/{"$contemporary","$plx"}/remove
	disown_cards "$fip" "$binio" "$stranger" "$arc"
	expect_findings no-card:PCI module-missing:fip_core
	rm /etc/fip/slots.conf
}

test_modules_are_missing()
{
	as=(setpriv --reuid nobody)
	expect_findings module-missing:fip_{microfip,f403,com20019} "card-unknown:$stranger"
	expect_said "sudo apt install linux-headers-${release//+/.}" 'Install fipstack-dkms' \
		'WorldFIP controller' "'id = 10b5:9050'"
	slots 'driver = none'
}

test_modules_are_for_another_kernel()
{
	put_modules 5.10.0 fip_com20019.ko
	put_modules "$release" fip_microfip.ko
	forge "$installed/fip_microfip.ko" vermagic 4
	mkdir -p /var/lib/dkms/fipstack
	expect_findings module-other-kernel:fip_microfip module-missing:fip_f403 \
		module-other-kernel:fip_com20019
	expect_said 'another kernel, 5.10.0' 'fip_microfip.ko was built for 4\.' 'dkms autoinstall -k'
}

test_secure_boot_wants_a_signature()
{
	put_modules "$release" fip_{core,microfip,f403,com20019}.ko
	mount -t tmpfs none /sys/firmware
	mkdir -p /sys/firmware/efi/efivars
	printf '\6\0\0\0\1' >/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c
	expect_findings module-signature:fip_{microfip,f403,com20019}
	expect_said 'Secure Boot is on, and [^ ]*fip_f403.ko is not signed' 'mokutil --import'
	printf '\6\0\0\0\0' >/sys/firmware/efi/efivars/SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c
}

test_modules_are_not_loaded()
{
	mkdir /run/modprobe.d
	echo 'blacklist fip_f403' >/run/modprobe.d/test.conf
	expect_findings module-not-loaded:fip_{microfip,f403,com20019}
	expect_said '"fip_f403"[^}]*blacklisted'
	[ ! -e /sys/module/fip_core ] || fail "the doctor has loaded fip_core"
	rm -r /run/modprobe.d
	follow_advice
	expect_findings
	expect_failure 1 'held by fip_microfip' fipctl peek "$fip" 0 0
}

test_other_drivers_hold_cards()
{
	local name

	unbind "$arc"
	unbind "$binio"
	for name in arcnet com20020 com20020-pci; do
		insmod $debian/drivers/net/arcnet/$name.ko*
	done
	# Debian builds no mcb_pci, so the kernel's stub driver takes its name.
	copy_pci_stub
	sed 's/pci\([-_]\)stub\x00/mcb\1pci\x00\x00/g; s/~Module signature appended~//' pci-stub.ko >mcb-pci.ko
	insmod mcb-pci.ko ids=1a88:4d45

	expect_findings "card-held:$binio" "card-held:$arc"
	expect_said 'held by mcb_pci, but its driver should be fip_f403' "'driver = com20020_pci' in /etc/fip/slots.conf"
	follow_advice
	expect_findings
	rmmod com20020_pci mcb_pci
}

test_nobody_holds_a_card_or_its_probe_failed()
{
	unbind "$fip"
	slots 'driver = fip_microfip' 'bar = 3'
	expect_failure 1 refuses fipctl slot bind "$stranger"
	expect_findings "card-unbound:$fip" "probe-failed:$stranger"
	expect_said 'refused the card: [^"]*bar' 'Check \[slot line\]'
	as=(setpriv --reuid nobody)
	chmod a+rw /dev/fip/*
	expect_findings "card-unbound:$fip" "card-unbound:$stranger"
	expect_said 'only root may read that'
	as=()
	slots 'driver = fip_microfip' 'bar = 0'
	follow_advice
	expect_findings
}

test_the_slot_file_is_wrong()
{
	slots 'drvier = fip_microfip'
	expect_findings slot-file:/etc/fip/slots.conf "card-bound-by-hand:$stranger"
	expect_said "slots.conf:4: .*drvier"
	slots 'driver = fip_microfip' '[slot spare]' 'at = 0000:7f:00.0' \
		'[slot doors]' "at = $binio" 'id = 1234:5678'
	expect_findings slot-file:/etc/fip/slots.conf slot-empty:0000:7f:00.0
}

test_versions_and_the_next_kernel()
{
	slots 'driver = none'
	forge "$installed/fip_microfip.ko" srcversion x
	mkdir /lib/modules/99.0
	depmod 99.0 2>/dev/null
	expect_findings module-next-kernel:99.0 version:fip_microfip "card-held:$stranger"
	expect_said 'dkms autoinstall -k 99.0' 'not the installed one'
	rm -r /lib/modules/99.0

	ln -sf "$FIP_LAB_MODULES/fip_microfip.ko" "$installed"
	forge newer.ko version 9
	rmmod fip_microfip
	insmod newer.ko
	expect_findings version:fip_microfip
	expect_said 'loaded module is version 9[^}]*The installed module matches'
}

# The kernel cannot go back from this test, nor from the next.
test_the_kernel_is_locked_down()
{
	rmmod fip_microfip
	expect_findings module-not-loaded:fip_microfip
	echo integrity >/sys/kernel/security/lockdown
	expect_failure 1 'not permitted' modprobe fip_microfip
	expect_findings module-signature:fip_microfip
	expect_said 'locked down, and [^ ]* is not signed' 'boot without module.sig_enforce and lockdown'
	expect_failure 1 'lockdown forbid it' fipctl peek "$stranger" 0 0

	mv "$installed/fip_microfip.ko" .
	expect_findings module-missing:fip_microfip
	expect_said 'also need a trusted signature, since the kernel is locked down'
	mv fip_microfip.ko "$installed"
}

test_the_kernel_enforces_signatures()
{
	echo 1 >/sys/module/module/parameters/sig_enforce
	expect_failure 1 'Key was rejected' modprobe fip_microfip
	expect_findings module-signature:fip_microfip
	expect_said 'enforces module signatures, and [^ ]* is not signed' 'built into the kernel'

	copy_pci_stub
	mv pci-stub.ko "$installed/fip_microfip.ko"
	expect_findings module-not-loaded:fip_microfip
	mount --bind /dev/null /proc/keys
	expect_findings module-signature:fip_microfip
	expect_said "its key, '[^']+', is not enrolled"
}

run_tests
