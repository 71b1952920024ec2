#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# A frozen PCI bus reads as all ones too, but its cards come back. The lab's
# machine has no error recovery, so a module takes the platform's steps.
# lab: host-per-kernel
# kernels: 6.12 latest
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

build_platform()
{
	echo 'obj-m := platform.o' >Kbuild
	cat >platform.c <<-END
	#include <linux/module.h>
	#include <linux/pci.h>

	static int take_step(const char *text, const struct kernel_param *param)
	{
		const struct pci_error_handlers *handlers;
		char step[16], address[16];
		struct pci_dev *pdev;
		struct device *dev;
		bool as_expected = true;

		if (sscanf(text, "%15s %15s", step, address) != 2)
			return -EINVAL;
		dev = bus_find_device_by_name(&pci_bus_type, NULL, address);
		if (!dev || !dev->driver)
			return -ENODEV;
		pdev = to_pci_dev(dev);
		handlers = to_pci_driver(dev->driver)->err_handler;
		if (!handlers->error_detected)
			return -EOPNOTSUPP;

		device_lock(dev);
		if (!strcmp(step, "freeze")) {
			pdev->error_state = pci_channel_io_frozen;
		} else if (!strcmp(step, "report")) {
			as_expected = handlers->error_detected(pdev, pdev->error_state) ==
				      PCI_ERS_RESULT_NEED_RESET;
		} else if (!strcmp(step, "recover")) {
			pdev->error_state = pci_channel_io_normal;
			as_expected = handlers->slot_reset(pdev) == PCI_ERS_RESULT_RECOVERED;
			handlers->resume(pdev);
		} else {
			pdev->error_state = pci_channel_io_perm_failure;
			as_expected = handlers->error_detected(pdev, pdev->error_state) ==
				      PCI_ERS_RESULT_DISCONNECT;
		}
		device_unlock(dev);
		put_device(dev);
		return as_expected ? 0 : -EPROTO;
	}

	module_param_call(step, take_step, NULL, NULL, 0200);
	MODULE_DESCRIPTION("A platform's PCI error recovery");
	MODULE_LICENSE("GPL");
	END
	make -s -C "$top/build/lab/kernel-$FIP_LAB_KERNEL/build" M="$PWD" \
		CONFIG_DEBUG_INFO_BTF_MODULES= modules
}

test_the_boards_outlast_a_frozen_bus_and_a_dead_one_is_left_to_the_platform()
{
	build_platform
	"$top/tools/lab/run" -- bash -e -s "$top" >said <<-'END'
	cards=(fip0 binio0 arc0)
	mapfile -t addresses < <(for card in "${cards[@]}"; do labctl "$card" slot; done)
	step() { for a in "${addresses[@]}"; do echo "$1 $a" >/sys/module/platform/parameters/step; done; }
	lab() { for card in "${cards[@]}"; do labctl "$card" "$1"; done; }
	# A device that was removed and found again would have another inode.
	devices() { echo $(stat -c %i /dev/fip/*) $(fipctl --json dev list | jq -r '.[].state'); }

	insmod platform.ko
	fipctl config apply fip0 "$1/tools/lab/examples/producer.ini"
	fipctl io config binio0 1.1 direction=output
	fipctl io set binio0 1.1=1
	ip link set arc0 up
	ip link set arc1 up
	sleep 2
	devices

	step freeze; lab pull; sleep 1; step report; lab plug; step recover; sleep 3
	devices
	labctl binio0 switch 1.1
	fipctl io set binio0 1.1=1
	labctl binio0 switch 1.1

	step freeze; lab pull; step report; step abandon; sleep 2
	echo /dev/fip/*
	cd /sys/bus/pci/devices; ls -d "${addresses[@]}" | wc -l
	END
	mapfile -t said <said
	expect_match '^([0-9]+ ){5}(running ){4}stopped$' "${said[0]}"
	expect_equal "${said[0]}" "${said[1]}" "the devices after the recovery"
	expect_equal "0 1" "${said[*]:2:2}" "the output before and after a write"
	expect_equal "/dev/fip/arc1 /dev/fip/fip1" "${said[4]}" "the devices that are left"
	expect_equal 3 "${said[5]}" "the PCI devices that are left to the platform"
}

run_tests
