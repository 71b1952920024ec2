# SPDX-License-Identifier: GPL-2.0-or-later
# libf403: the programming interface of MEN's F403 manual, on libfip.

F403_COMPAT_SOURCES := $(call sources_in,compat/f403)
F403_COMPAT_TESTS := $(wildcard selftests/f403-api/*.c selftests/f403-api/helpers/*.c)

$(foreach source,$(F403_COMPAT_SOURCES) $(F403_COMPAT_TESTS), \
	$(eval cflags_$(source) := -Icompat/f403/include))

tools: build/lib/libf403.a build/lib/libf403.so

build/lib/libf403.a: $(call objects_of,$(F403_COMPAT_SOURCES))
	$(archive)

F403_COMPAT_LDFLAGS := -shared -Wl,-soname,libf403.so.1 -Wl,-z,defs \
	-Wl,--version-script=compat/f403/libf403.map
build/lib/libf403.so.1: $(call objects_of,$(F403_COMPAT_SOURCES)) compat/f403/libf403.map \
		build/lib/libfip.so
	$(call link,$(F403_COMPAT_LDFLAGS) $(USE_LIBFIP) -pthread)

build/lib/libf403.so: build/lib/libf403.so.1
	$(Q)ln -sf $(<F) $@

$(F403_COMPAT_TESTS:%.c=build/tests/%): build/tests/%: build/obj/%.o \
		build/obj/selftests/selftest.o build/tests/libselftest.a build/lib/libf403.so
	$(call link,-Lbuild/lib -lf403 -lfip -Xlinker -rpath=$(CURDIR)/build/lib)
