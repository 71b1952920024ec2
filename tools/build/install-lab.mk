# SPDX-License-Identifier: GPL-2.0-or-later
# The installed lab: what a run uses of the checkout, in the same layout, and the kernels.

LABDIR := $(PRIVATEDIR)/lab
LAB_FILES = tools/lab/launcher/*.py tools/lab/guest/start tools/lab/guest/load-modules \
	tools/lab/rigs tools/lab/examples build/bin/fipctl build/bin/labctl build/lib/libfip.so.1 \
	build/lib/liblabctl.so.1 build/python \
	$(addprefix build/lab/,qemu-system-x86_64 libfiplab.so rig-options $(KERNELS:%=initramfs-%)) \
	$(KERNELS:%=build/modules/%/*.ko)

define install_kernel
$(Q)mkdir $(call destination,$(LABDIR)/build/lab/kernel-$(1))
$(Q)cp -RH $(addprefix build/lab/kernel-$(1)/,vmlinux modules) \
	$(call destination,$(LABDIR)/build/lab/kernel-$(1))

endef

# labctl_files put|take
define labctl_files
$(call $(1),as_program,$(LIBDIR),build/lib/liblabctl.so.1)
$(call $(1),as_link,$(LIBDIR),build/lib/liblabctl.so)
$(call $(1),as_data,$(INCLUDEDIR)/fip,tools/lab/include/fip/labctl.h)
$(call $(1),as_template,$(LIBDIR)/pkgconfig,tools/lab/labctl/labctl.pc.in)
endef

install-lab: lab
	$(call say,INSTALL,$(call destination,$(LABDIR)))
	$(Q)rm -rf $(call destination,$(LABDIR))
	$(Q)install -d $(call destination,$(LABDIR))
	$(Q)cp -R --parents $(LAB_FILES) $(call destination,$(LABDIR))
	$(foreach kernel,$(KERNELS),$(call install_kernel,$(kernel)))
	$(Q)find $(call destination,$(LABDIR)) -type l -delete
	$(Q)sed 's|^$(CURDIR)/|$(LABDIR)/|' build/lab/preload \
		>$(call destination,$(LABDIR)/build/lab/preload)
	$(Q)chmod -R u+w,go=rX $(call destination,$(LABDIR))
	$(call put,as_script,$(BINDIR),tools/packaging/fip-lab.in)
	$(call labctl_files,put)
	$(call man_pages,put,$(LAB_MAN_PAGE))

uninstall-lab: | $(filter uninstall,$(MAKECMDGOALS))
	$(call say,REMOVE,$(call destination,$(LABDIR)))
	$(Q)rm -rf $(call destination,$(LABDIR))
	$(call take,,$(BINDIR),fip-lab)
	$(call labctl_files,take)
	$(call man_pages,take,$(LAB_MAN_PAGE))
	$(call remove_if_empty,$(PRIVATEDIR) $(INCLUDEDIR)/fip)
