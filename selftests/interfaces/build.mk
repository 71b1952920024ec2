# SPDX-License-Identifier: GPL-2.0-or-later
# The records of the interfaces, and the programs and modules of each pinned release.

# wanted RECORDS,TARGETS: the targets, if one of these records is to be written.
wanted = $(if $(filter $(1),$(or $(RECORDS),$(1))),$(2))

.PHONY: records records-programs releases
records: records-programs
	$(Q)/usr/bin/python3 -B tools/records update $(RECORDS)

records-programs: tools $(call wanted,rig,build/lab/rig-options) \
		$(call wanted,parameters,build/modules/6.12/.built) \
		$(call wanted,json,build/records/newer_kernel.so) | build/stamps/packages-test
	@:

# One group after another, since apt runs only once at a time.
build/stamps/packages-test: build/stamps/packages-lab
	$(Q)tools/lab/setup packages test fuzz
	@touch $@

build/records/newer_kernel.so: build/obj/tools/records/newer_kernel.o
	$(call link,-shared)

RELEASE_TREES := $(patsubst selftests/interfaces/%,build/%,$(wildcard selftests/interfaces/releases/*))
releases: $(RELEASE_TREES:%=%/.programs) $(RELEASE_TREES:%=%/.modules)

build/releases/%/.unpacked: selftests/interfaces/releases/%/sources.tar.xz
	$(Q)rm -rf $(@D) && mkdir -p $(@D) && tar -xf $< -C $(@D)
	@touch $@

build/releases/%/.programs: build/releases/%/.unpacked selftests/interfaces/build-programs \
		| build/stamps/packages-test
	$(call say,CC,$(@D)/build)
	$(Q)CC='$(CC)' selftests/interfaces/build-programs $(@D)
	@touch $@

build/releases/%/.modules: build/releases/%/.unpacked $(CACHE)/kernel-6.12/.done
	+$(Q)$(MAKE) -C $(CACHE)/kernel-6.12/build M=$(CURDIR)/$(@D) FIP_DRIVERS= KCFLAGS='-g0 -w' \
		CONFIG_DEBUG_INFO_BTF_MODULES= modules
	$(Q)mkdir -p $(@D)/modules && cp $(@D)/drivers/*/*.ko $(@D)/modules
	@touch $@
