# SPDX-License-Identifier: GPL-2.0-or-later

FAULT_SUPPORT := $(call objects_of,$(wildcard selftests/faults/support/*.c))

$(patsubst %.c,build/tests/%,$(wildcard selftests/faults/*.c)): $(FAULT_SUPPORT)

# A rig that ends with its ARCNET sections, with others in their place.
ARCNET_SWAP = @mkdir -p $(@D) && sed '/^\[arcnet /,$$d' $< | cat - $(lastword $^) >$@
build/rigs/shared-%.rig: selftests/faults/shared.rig selftests/com20019/%.rig
	$(ARCNET_SWAP)
build/rigs/default-%.rig: tools/lab/rigs/default.rig selftests/com20019/%.rig
	$(ARCNET_SWAP)

# The long runs of tests that make test runs briefly.
.PHONY: test-removal test-steps
test-removal: export FIP_REMOVALS ?= 1000
test-removal: export FIP_TEST_TIME_LIMIT ?= 14400
test-removal:
	$(Q)$(MAKE) test KERNELS=$(or $(KERNEL),debug) TESTS=selftests/faults/removal.c

test-steps: export FIP_EVERY_STEP := 1
test-steps: export FIP_TEST_TIME_LIMIT ?= 14400
test-steps:
	$(Q)$(MAKE) test-debug TESTS='selftests/faults/allocations.c selftests/faults/steps.c'
