# SPDX-License-Identifier: GPL-2.0-or-later
# The kernel modules, in a folder of build/modules for each kernel.

KDIR ?= /lib/modules/$(shell uname -r)/build
MODULE_SOURCES := Kbuild $(shell find drivers uapi -type f) build/stamps/drivers

# Rewritten, and so newer than the modules, whenever FIP_DRIVERS changes.
build/stamps/drivers: FORCE
	@mkdir -p $(@D) && echo '$(FIP_DRIVERS)' | cmp -s - $@ || echo '$(FIP_DRIVERS)' >$@

.PHONY: FORCE

# kbuild DIRECTORY,KDIR,ARGUMENTS: Kbuild writes beside the sources, so it gets links to them.
define kbuild
@mkdir -p $(1)
@find $(1) -xtype l -delete
@cp -rsf $(addprefix $(CURDIR)/,Kbuild drivers uapi) $(1)
+$(Q)$(MAKE) $(if $(STEPS),-s) -C $(2) M=$(CURDIR)/$(1) $(3) modules
@cd $(1) && rm -f *.ko && sed -E 's/\.k?o$$/.ko/' modules.order | xargs -d '\n' cp -t .
endef

# Headers that were only unpacked come without pahole, which Kbuild wants for BTF and warns about.
NO_BTF := CONFIG_DEBUG_INFO_BTF_MODULES= 'PAHOLE_VERSION=$$(CONFIG_PAHOLE_VERSION)'
WITHOUT_BTF = $(if $(shell command -v pahole),,$(NO_BTF))

.PHONY: modules
modules:
	@test -e $(KDIR)/Makefile || { \
		echo "No kernel headers in $(KDIR)."; \
		echo "Install them, name others with KDIR=, or try the lab: make demo"; \
		exit 1; } >&2
	$(call kbuild,build/modules/host,$(KDIR),$(WITHOUT_BTF))
