# SPDX-License-Identifier: GPL-2.0-or-later
# make test-builds: what the lab does not run must still compile, without a warning.
# make test-debian13: everything works on another release than this machine's.

BUILD_KERNELS := $(shell tools/lab/setup kernels all)
CROSS_CC := powerpc-linux-gnu-gcc
CROSS_SOURCES := $(LIB_SOURCES) $(LIBF403_SOURCES) $(wildcard lib/examples/*.c)
CROSS_HEADERS := lib/include/fip.h lib/f403/include/f403.h $(wildcard uapi/linux/*.h)

.PHONY: test-builds checked-builds
test-builds:
	$(Q)tools/lab/setup packages tools lab cross
	$(Q)$(MAKE) -k -s --output-sync=target checked-builds
	@echo 'test-builds: no warnings for $(BUILD_KERNELS) and PowerPC'

test-debian%: FORCE
	$(Q)tools/lab/setup packages install
	$(Q)tools/packaging/test/other-release $* $(if $(TESTS),'TESTS=$(TESTS)') \
		$(if $(filter command,$(origin KERNELS)),'KERNELS=$(KERNELS)')

checked-builds: $(patsubst %,build/portable/%/.checked,$(BUILD_KERNELS) powerpc) \
	$(patsubst %,build/portable/userspace/%.checked,$(CROSS_SOURCES) $(CROSS_HEADERS))

build/portable/%/.checked: $(CACHE)/kernel-%/.done $(MODULE_SOURCES)
	$(call kbuild,$(@D),$(<D)/build,W=1 KCFLAGS=-Werror $(NO_BTF))
	@touch $@

# That kernel is only prepared, so modpost knows none of its symbols. What matters
# here is libgcc's 64-bit division and floating point, which no kernel exports.
build/portable/powerpc/.checked: private SHELL := /bin/bash
build/portable/powerpc/.checked: $(CACHE)/kernel-powerpc/.done $(MODULE_SOURCES)
	$(call kbuild,$(@D),$(<D)/build,W=1 KCFLAGS=-Werror ARCH=powerpc CC=$(CROSS_CC) \
		CROSS_COMPILE=powerpc-linux-gnu- KBUILD_MODPOST_WARN=1 \
		2> >(grep -vE '^WARNING: modpost: (.* undefined!|suppressed )' >&2))
	$(Q)! powerpc-linux-gnu-nm -A -u $(@D)/drivers/*/*.o | \
		grep -E ' __(u?(div|mod|divmod)di[34]|[a-z]+[sd]f([sd]i|[23])?)$$'
	@touch $@

# The libraries' own headers are the same on every machine.
build/portable/userspace/%.checked: % $(CROSS_HEADERS) $(wildcard lib/*/*.h lib/*/*/*.h)
	$(Q)$(CROSS_CC) $(WARNINGS) -Werror $(call cflags_of,$<) -idirafter /usr/include -fsyntax-only $<
	$(stamp)
