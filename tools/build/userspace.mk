# SPDX-License-Identifier: GPL-2.0-or-later
# libfip, fipctl and the examples.

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wno-unused-parameter -Wshadow -Wformat=2 -Wundef -Wvla \
	-Wstrict-prototypes -Wmissing-prototypes $(if $(WERROR),-Werror)

LIB_PACKAGES := libnl-genl-3.0
FIPCTL_PACKAGES := json-c libpcap ncursesw

# Expanded only in recipes, which run after the packages are installed.
package_cflags = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I $(1)))
package_libs = $(shell pkg-config --libs $(1))
LIB_LIBS = $(call package_libs,$(LIB_PACKAGES)) -lm

sources_in = $(sort $(shell find $(1) -name '*.c' -not -path '*/tests/*' 2>/dev/null))
objects_of = $(patsubst %.c,build/obj/%.o,$(1))

# These folders of lib/ are users of libfip, and see only its public headers.
LIBFIP_USERS := lib/examples/% lib/f403/%
LIB_SOURCES := $(filter-out $(LIBFIP_USERS),$(call sources_in,lib))
FIPCTL_SOURCES := $(call sources_in,tools/fipctl)
EXAMPLES := $(patsubst lib/%.c,build/%,$(wildcard lib/examples/*.c))

# Each folder sees only the headers that it may use.
PUBLIC_INCLUDES := -Iuapi -Ilib/include
includes_of = $(PUBLIC_INCLUDES) \
	$(if $(filter $(LIBFIP_USERS),$(1)),,$(if $(filter lib/% tools/lab/%,$(1)),-Ilib)) \
	$(if $(filter lib/%,$(1)),$(call package_cflags,$(LIB_PACKAGES))) \
	$(if $(filter tools/fipctl/%,$(1)),-Itools/fipctl) \
	$(if $(filter tools/lab/%,$(1)),-Itools/lab) \
	$(if $(filter tools/lab/% tools/bench/% selftests/%,$(1)),-Itools/lab/include) \
	$(if $(filter selftests/%,$(1)),-Iselftests $(call package_cflags,libnl-genl-3.0)) \
	$(if $(filter selftests/%,$(1))$(findstring /tests/,$(1)),$(HARNESS_FLAGS))
cflags_of = -std=gnu11 -D_GNU_SOURCE -DFIP_VERSION='"$(VERSION)"' $(call includes_of,$(1)) \
	$(cflags_$(1))

define compile
$(call say,CC,$@)
@mkdir -p $(@D)
$(Q)$(CC) $(WARNINGS) $(call cflags_of,$<) $(CPPFLAGS) $(CFLAGS) $(1) -fPIC -MMD -MP -c -o $@ $<
endef

# A new file each time, since the old one may be running.
define link
$(call say,LD,$@)
@mkdir -p $(@D)
$(Q)$(CC) $(CFLAGS) $(LDFLAGS) -o $@.new $(filter %.o,$^) $(filter %.a,$^) -Wl,--as-needed $(1)
@mv $@.new $@
endef

define archive
$(call say,AR,$@)
@mkdir -p $(@D)
$(Q)rm -f $@ && $(AR) qcs $@ $(filter %.o,$^)
endef

.PHONY: tools
tools: build/bin/fipctl build/lib/libfip.a build/lib/libfip.so $(EXAMPLES)

build/stamps/packages-tools: tools/lab/provision/packages.list
	$(Q)tools/lab/setup packages tools
	$(Q)tools/build/need-libraries $(LIB_PACKAGES) $(FIPCTL_PACKAGES)
	@mkdir -p $(@D) && touch $@

build/obj/%.o: %.c | build/stamps/packages-tools
	$(compile)

build/lib/libfip.a: $(call objects_of,$(LIB_SOURCES))
	$(archive)

LIB_LDFLAGS := -shared -Wl,-soname,libfip.so.1 -Wl,--version-script=lib/libfip.map -Wl,-z,defs
build/lib/libfip.so.1: $(call objects_of,$(LIB_SOURCES)) lib/libfip.map
	$(call link,$(LIB_LDFLAGS) $(LIB_LIBS))

build/lib/libfip.so: build/lib/libfip.so.1
	$(Q)ln -sf $(<F) $@

# Linking with the shared library proves that a program keeps to the public interface.
USE_LIBFIP := -Lbuild/lib -lfip -Wl,-rpath,'$$ORIGIN/../lib'

build/bin/fipctl: $(call objects_of,$(FIPCTL_SOURCES)) build/lib/libfip.so
	$(call link,$(USE_LIBFIP) $(call package_libs,$(FIPCTL_PACKAGES)) -lm)
	$(call step,libfip and fipctl are built)

build/examples/%: build/obj/lib/examples/%.o build/lib/libfip.so
	$(call link,$(USE_LIBFIP))
