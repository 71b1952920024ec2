# SPDX-License-Identifier: GPL-2.0-or-later
# libf403: the programming interface of MEN's F403 manual, on libfip.

LIBF403_SOURCES := $(call sources_in,lib/f403)
LIBF403_TESTS := $(wildcard selftests/libf403/*.c selftests/libf403/helpers/*.c)

$(foreach source,$(LIBF403_SOURCES) $(LIBF403_TESTS), \
	$(eval cflags_$(source) := -Ilib/f403/include))

tools: build/lib/libf403.a build/lib/libf403.so

build/lib/libf403.a: $(call objects_of,$(LIBF403_SOURCES))
	$(archive)

LIBF403_LDFLAGS := -shared -Wl,-soname,libf403.so.1 -Wl,-z,defs \
	-Wl,--version-script=lib/f403/libf403.map
build/lib/libf403.so.1: $(call objects_of,$(LIBF403_SOURCES)) lib/f403/libf403.map \
		build/lib/libfip.so
	$(call link,$(LIBF403_LDFLAGS) $(USE_LIBFIP) -pthread)

build/lib/libf403.so: build/lib/libf403.so.1
	$(Q)ln -sf $(<F) $@

$(LIBF403_TESTS:%.c=build/tests/%): build/tests/%: build/obj/%.o \
		build/obj/selftests/selftest.o build/tests/libselftest.a build/lib/libf403.so
	$(call link,-Lbuild/lib -lf403 -lfip -Xlinker -rpath=$(CURDIR)/build/lib)
