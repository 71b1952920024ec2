# SPDX-License-Identifier: GPL-2.0-or-later
# Unit tests, which run on the host under sanitizers, and the selftests.

KERNEL_TOOLS := $(CACHE)/kernel-tools
HARNESS_FLAGS := -isystem $(KERNEL_TOOLS)/tools/testing/selftests -Wno-sign-compare \
	-Wno-missing-prototypes -Wno-shadow -Wno-missing-field-initializers
SANITIZERS := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all

sanitized_objects_of = $(patsubst %.c,build/sanitized/%.o,$(1))

UNIT_TEST_SOURCES := $(shell find $(wildcard lib/tests tools/lab/tests) -name '*_test.c')
UNIT_SUPPORT_SOURCES := $(shell find $(wildcard lib/tests tools/lab/tests) -name '*.c' -not -name '*_test.c')
SELFTEST_SOURCES := $(wildcard selftests/*/*.c selftests/*/helpers/*.c)
TEST_SOURCES := $(UNIT_TEST_SOURCES) $(UNIT_SUPPORT_SOURCES) $(SELFTEST_SOURCES) selftests/selftest.c
UNIT_TESTS := $(UNIT_TEST_SOURCES:%.c=build/tests/%)
SELFTESTS := $(SELFTEST_SOURCES:%.c=build/tests/%)

.PHONY: test test-debug test-programs
test:
	$(Q)tools/lab/setup packages tools lab test fuzz
	$(Q)/usr/bin/python3 selftests/runner.py $(KERNELS:%=--kernel %) $(ALSO:%=--also %) $(TESTS)

test-debug:
	$(Q)$(MAKE) test KERNELS=debug TESTS='$(or $(TESTS),selftests)'

test-programs: $(UNIT_TESTS) $(SELFTESTS)

$(KERNEL_TOOLS)/.done: | build/stamps/packages-lab
	$(Q)tools/lab/setup kernel-tools

$(call objects_of,$(TEST_SOURCES)) $(call sanitized_objects_of,$(TEST_SOURCES)): \
	| $(KERNEL_TOOLS)/.done

build/sanitized/%.o: %.c | build/stamps/packages-tools
	$(call compile,$(SANITIZERS))

build/sanitized/libfip.a: $(call sanitized_objects_of,$(LIB_SOURCES) \
		$(filter lib/%,$(UNIT_SUPPORT_SOURCES)))
	$(archive)

build/sanitized/libmodels.a: $(call sanitized_objects_of,$(MODEL_SOURCES) \
		$(filter tools/%,$(UNIT_SUPPORT_SOURCES)))
	$(archive)

build/tests/lib/%: build/sanitized/lib/%.o build/sanitized/libfip.a
	$(call link,$(SANITIZERS) $(LIB_LIBS))

build/tests/tools/%: build/sanitized/tools/%.o build/sanitized/libmodels.a build/sanitized/libfip.a
	$(call link,$(SANITIZERS) $(MODEL_LIBS))

build/tests/selftests/%: build/obj/selftests/%.o build/obj/selftests/selftest.o build/lib/libfip.so \
		build/tests/libselftest.a
	$(call link,-Lbuild/lib -lfip -Xlinker -rpath=$(CURDIR)/build/lib $(MODEL_LIBS) -pthread)

# A folder may add objects to a test, and cflags_FILE for one source file.
include $(wildcard selftests/*/build.mk)
