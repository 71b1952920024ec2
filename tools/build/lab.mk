# SPDX-License-Identifier: GPL-2.0-or-later
# The models, QEMU, the guest's programs, and modules for the lab's kernels.

ifeq ($(origin KERNELS),undefined)
KERNELS := $(shell tools/lab/setup kernels)
endif
CACHE := $(shell tools/lab/setup cache)

MODEL_SOURCES := $(call sources_in,tools/lab/sim tools/lab/models) tools/lab/labctl/client.c
LABCTL_SOURCES := $(addprefix tools/lab/labctl/,client.c library.c port.c)
MODEL_LIBS = $(LIB_LIBS) $(call package_libs,libpcap json-c)
HOST_TOOLS := $(patsubst tools/lab/host/%.c,build/lab/%,$(wildcard tools/lab/host/*.c))

comma := ,
space := $() $()
MODEL_FAMILIES := $(sort $(notdir $(patsubst %/,%,$(wildcard tools/lab/models/*/))))
cflags_tools/lab/sim/part_types.c := \
	-DPART_FAMILIES=$(subst $(space),$(comma),$(MODEL_FAMILIES:%=%_part_types))
# A folder's time changes when another is made in it.
$(patsubst %,build/%/tools/lab/sim/part_types.o,obj sanitized fuzz/obj): tools/lab/models

# What the guest's commands may want, but the demo does not.
LAB_EXTRAS ?= tools $(HOST_TOOLS) build/lib/liblabctl.so lab-python

.PHONY: lab demo
lab: $(LAB_EXTRAS) build/lab/rig-options build/lab/libfiplab.so build/lab/qemu-system-x86_64 \
	build/lab/preload $(KERNELS:%=build/lab/initramfs-%) $(KERNELS:%=build/modules/%/.built)
	@:

demo:
	$(Q)LAB_EXTRAS= STEPS=1 tools/lab/run --no-load -- tools/lab/demo

# One group after another, since apt runs only once at a time.
build/stamps/packages-lab: build/stamps/packages-python
	$(Q)tools/lab/setup packages lab
	@touch $@

$(CACHE)/kernel-%/.done: | build/stamps/packages-lab
	$(Q)tools/lab/setup kernel $*

$(CACHE)/kernel-debug/.done: tools/lab/provision/debug.config tools/lab/provision/debug-kernel.sh \
		| build/stamps/packages-lab
	$(Q)tools/lab/setup kernel debug

# Stack that is zeroed for us would hide a structure that is copied out half filled.
build/modules/debug/.built: private MODULE_FLAGS := KCFLAGS=-ftrivial-auto-var-init=pattern

build/modules/%/.built: $(CACHE)/kernel-%/.done $(MODULE_SOURCES)
	$(call step,building the modules for the kernel $*)
	$(call kbuild,$(@D),$(<D)/build,$(NO_BTF) $(MODULE_FLAGS))
	@touch $@

build/lab/libmodels.a: $(call objects_of,$(MODEL_SOURCES))
	$(archive)

MODEL_LDFLAGS := -shared -Wl,-soname,libfiplab.so -Wl,--version-script=tools/lab/sim/fiplab.map \
	-Wl,-z,defs
build/lab/libfiplab.so: $(call objects_of,$(MODEL_SOURCES)) build/lib/libfip.a
	$(call link,$(MODEL_LDFLAGS) $(MODEL_LIBS))
	$(call step,the models are built)

build/lab/qemu-system-x86_64: $(wildcard tools/lab/qemu/*) tools/lab/sim/fiplab.h \
		tools/lab/sim/mailbox.h | build/lab/libfiplab.so build/stamps/packages-lab
	$(Q)tools/lab/setup qemu $(@D)

$(HOST_TOOLS): build/lab/%: build/obj/tools/lab/host/%.o build/lab/libmodels.a build/lib/libfip.a
	$(call link,$(MODEL_LIBS))

# Static, since it then starts sooner under emulation, and runs in any guest.
build/bin/labctl: $(call objects_of,tools/lab/labctl/main.c $(LABCTL_SOURCES))
	$(call link,-static)

LABCTL_LDFLAGS := -shared -Wl,-soname,liblabctl.so.1 -Wl,-z,defs \
	-Wl,--version-script=tools/lab/labctl/liblabctl.map
build/lib/liblabctl.so.1: $(call objects_of,$(LABCTL_SOURCES)) tools/lab/labctl/liblabctl.map
	$(call link,$(LABCTL_LDFLAGS))

build/lib/liblabctl.so: build/lib/liblabctl.so.1
	$(Q)ln -sf $(<F) $@

# What selftests share and not all of them need.
build/tests/libselftest.a: $(call objects_of,selftests/labctl.c selftests/counters.c \
		selftests/offered_cards.c selftests/rivals.c $(LABCTL_SOURCES))
	$(archive)

build/lab/init: $(call objects_of,$(wildcard tools/lab/guest/*.c))
	$(call link,-static -s)

build/lab/initramfs-%: $(CACHE)/kernel-%/.done build/lab/init
	$(call say,CPIO,$@)
	$(Q){ (cd $(<D) && find boot | cpio --quiet -o -H newc); \
		echo init | cpio --quiet -o -H newc -D build/lab; } >$@.new
	@ln -sfn $(<D) build/lab/kernel-$*
	@mv $@.new $@

# What the guest copies into memory: time races ahead while it waits for a host file.
build/lab/preload: build/bin/fipctl build/bin/labctl
	$(Q){ realpath $^ /bin/sh /bin/bash /bin/sleep /etc/ld.so.cache; \
		ldd $< /bin/bash | grep -oP '\s\K/.*(?= \(0x)' | xargs -d '\n' realpath; } | sort -u >$@
