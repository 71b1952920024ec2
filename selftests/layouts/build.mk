# SPDX-License-Identifier: GPL-2.0-or-later
# seeds.c joins the driver's proof, libfip's discovery and the lab's model on the host.

cflags_selftests/layouts/seeds.c := -Ilib -Itools/lab
cflags_selftests/layouts/host/binding.c := $(FUZZ_DRIVER_FLAGS) -Itools/lab

$(call objects_of,selftests/layouts/host/binding.c): | $(FUZZ_EMPTY_HEADERS)

build/sanitized/binding/%.o: drivers/f403/%.c | $(FUZZ_EMPTY_HEADERS)
	$(call compile,$(SANITIZERS) $(FUZZ_DRIVER_FLAGS) -w)

# The driver and the model have functions of the same names, so the driver's are hidden.
build/sanitized/binding.o: $(call objects_of,selftests/layouts/host/binding.c) \
		$(patsubst %,build/sanitized/binding/%.o,layout stp link dsfi2 proof)
	$(Q)$(LD) -r -o $@.all $^ && objcopy -G bind_driver $@.all $@

build/tests/selftests/layouts/seeds: build/sanitized/selftests/layouts/seeds.o \
		build/sanitized/binding.o build/sanitized/libmodels.a build/sanitized/libfip.a
	$(call link,$(SANITIZERS) $(MODEL_LIBS))

.PHONY: test-layouts
test-layouts:
	$(Q)tools/lab/setup packages tools lab test
	$(Q)$(MAKE) -s lab
	$(Q)FIP_FIRST_SEED=$(SEED) FIP_NUM_SEEDS=20 tools/lab/run $(KERNEL:%=--kernel %) \
		--rig selftests/layouts/bench.rig --hang-timeout 10min -- selftests/layouts/guest.sh
