#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# The search for leaks that ends a run, with a module of its own that leaks.
# lab: host-per-kernel
# kernels: debug
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_a_leak_is_reported_whole_and_with_the_names_of_an_unloaded_module()
{
	# Under the name of one of ours, so that it is unloaded before the search.
	echo 'obj-m := fip_f403.o' >Kbuild
	cat >fip_f403.c <<-END
	#include <linux/module.h>
	#include <linux/slab.h>

	static void *kept[20];

	static int plant_leaks(void)
	{
		for (int i = 0; i < ARRAY_SIZE(kept); i++)
			WRITE_ONCE(kept[i], kzalloc(200, GFP_KERNEL));
		return 0;
	}

	static void free_nothing(void)
	{
	}

	module_init(plant_leaks);
	module_exit(free_nothing);
	MODULE_DESCRIPTION("Leaks");
	MODULE_LICENSE("GPL");
	END
	make -s -C "$top/build/lab/kernel-debug/build" M="$PWD" modules
	unset FIP_LAB_LEAKS
	expect_failure 125 \
		$'BUG: memory leak\nunreferenced object .*backtrace.*plant_leaks\\+0x[0-9a-f]+ \\[fip_f403]' \
		"$top/tools/lab/run" --no-load -- insmod fip_f403.ko
}

run_tests
