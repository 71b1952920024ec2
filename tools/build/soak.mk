# SPDX-License-Identifier: GPL-2.0-or-later
# The long run of selftests/load/soak.c.

FRAMES ?= 1000000
SEED ?= 1

.PHONY: test-soak
test-soak:
	$(Q)tools/lab/setup packages tools lab test
	$(Q)$(MAKE) -s build/tests/selftests/load/soak
	$(Q)FIP_SOAK_FRAMES=$(FRAMES) FIP_SOAK_SEED=$(SEED) \
		tools/lab/run $(KERNEL:%=--kernel %) --hang-timeout 10min -- \
		build/tests/selftests/load/soak
