# SPDX-License-Identifier: GPL-2.0-or-later
# The table of requests, and the same programs for 32 bits.

CC_32 ?= i686-linux-gnu-gcc
REQUEST_TABLE := $(wildcard selftests/requests/table/*.c)

objects_32_of = $(patsubst %.c,build/obj/32/%.o,$(1))

build/tests/selftests/requests/ioctls: $(call objects_of,$(REQUEST_TABLE))
build/tests/selftests/requests/ioctls-32: $(call objects_32_of,$(REQUEST_TABLE))

build/obj/32/%.o: private CC = $(CC_32)
build/obj/32/%.o: %.c | $(KERNEL_TOOLS)/.done
	$(compile)

$(patsubst %,build/tests/selftests/requests/%-32,ioctls netlink): private CC = $(CC_32)
$(patsubst %,build/tests/selftests/requests/%-32,ioctls netlink): build/tests/%-32: \
		build/obj/32/%.o $(call objects_32_of,selftests/selftest.c selftests/labctl.c \
		$(LABCTL_SOURCES))
	$(call link,-static -s)
