# SPDX-License-Identifier: GPL-2.0-or-later
# The long run of selftests/load/soak.c.

FRAMES ?= 1000000
SEED ?= 1
# A COM20019i's ring carries a hundredth of the other wires' frames, and would mostly run alone.
SOAK_RIG := build/rigs/default-two-channels.rig

.PHONY: test-soak
test-soak:
	$(Q)tools/lab/setup packages tools lab test
	$(Q)$(MAKE) -s build/tests/selftests/load/soak $(SOAK_RIG)
	$(Q)FIP_SOAK_FRAMES=$(FRAMES) FIP_SOAK_SEED=$(SEED) FIP_SOAK_SHARE=20 \
		tools/lab/run $(KERNEL:%=--kernel %) --rig $(SOAK_RIG) --hang-timeout 10min -- \
		build/tests/selftests/load/soak
