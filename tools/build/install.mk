# SPDX-License-Identifier: GPL-2.0-or-later
# Installing and uninstalling. What depends on these folders is made straight into
# its place, so "sudo make install" after "make" leaves nothing of root's in build/.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
DOCDIR ?= $(DATADIR)/doc/fipstack
WIRESHARKDIR ?= $(LIBDIR)/wireshark/plugins
PRIVATEDIR := $(PREFIX)/lib/fipstack
DKMSDIR := /usr/src/fipstack-$(VERSION)

INSTALL_GOALS := install uninstall install-lab uninstall-lab install-python uninstall-python
ifneq ($(filter $(INSTALL_GOALS),$(MAKECMDGOALS)),)
$(foreach name,PREFIX BINDIR LIBDIR INCLUDEDIR DATADIR DOCDIR WIRESHARKDIR, \
	$(if $(filter-out /%,$($(name)))$(filter-out 1,$(words $($(name)))), \
		$(error $(name) must be an absolute path without spaces, not '$($(name))')))
endif

# A ~ in DESTDIR= is expanded by some shells only.
untilde = $(patsubst ~/%,$(HOME)/%,$(1))
destination = '$(call untilde,$(DESTDIR))$(1)'

# runpath FOLDER: from there to the libraries, unless the loader looks there anyway.
runpath = $(if $(filter /usr /,$(PREFIX)),,-Xlinker \
	-rpath='$$ORIGIN/$(shell realpath -ms --relative-to=$(1) $(LIBDIR))')

# The ways to make a file. Each takes SOURCE,TARGET.
as_data = install -m 644 $(1) $(2)
as_program = install -m 755 $(1) $(2)
as_link = cp -Pf $(1) $(2)
as_template = sed $(foreach name,VERSION PREFIX BINDIR LIBDIR INCLUDEDIR PRIVATEDIR LIB_PACKAGES, \
	-e 's|@$(name)@|$($(name))|g') $(1) | install -m $(or $(3),644) /dev/stdin $(2)
as_script = $(call as_template,$(1),$(2),755)
# A driver's folder may hold a udev.rules and a modprobe.conf, which go into ours.
of_boards = sed -s 1d $(sort $(wildcard drivers/*/$(1)))
as_udev_rules = $(call of_boards,udev.rules) | \
	sed -e '/^@BOARD_RULES@$$/{r /dev/stdin' -e 'd}' $(1) | $(call as_template,-,$(2))
as_modprobe_conf = $(call of_boards,modprobe.conf) | $(call as_data,/dev/stdin,$(2))
# Each folder of drivers/ with a Kbuild makes the module fip_FOLDER.
as_dkms_conf = { cat $(1); n=0; for folder in $(sort $(wildcard drivers/*/Kbuild)); do \
	folder=$${folder%/*}; printf '\n%s[%d]="%s"' BUILT_MODULE_NAME $$n fip_$${folder\#*/} \
	BUILT_MODULE_LOCATION $$n $$folder DEST_MODULE_LOCATION $$n /updates; echo; \
	n=$$((n + 1)); done; } | $(call as_template,-,$(2))
relink = $(CC) $(CFLAGS) $(LDFLAGS) -o $(1) -Wl,--as-needed $(2) -Lbuild/lib -lfip && chmod 755 $(1)
as_fipctl = $(call relink,$(2),$(call objects_of,$(FIPCTL_SOURCES)) $(call runpath,$(BINDIR)) \
	$(call package_libs,$(FIPCTL_PACKAGES)) -lm)
as_libf403 = $(call relink,$(2),$(call objects_of,$(LIBF403_SOURCES)) \
	$(call runpath,$(LIBDIR)) $(LIBF403_LDFLAGS) -pthread)

define newline


endef

# Both take WAY,FOLDER,FILES, so that one list serves to install and to uninstall.
target_of = $(call destination,$(1)/$(patsubst %.in,%,$(notdir $(2))))
put = $(Q)umask 022 && mkdir -p $(call destination,$(2)) \
	$(foreach file,$(3),$(newline)$(Q)$(call $(1),$(file),$(call target_of,$(2),$(file))))
take = $(Q)rm -f $(foreach file,$(3),$(call target_of,$(2),$(file)))

# man_pages put|take,FILES
man_pages = $(foreach page,$(2), \
	$(newline)$(call $(1),as_data,$(DATADIR)/man/man$(subst .,,$(suffix $(page))),$(page)))
LAB_MAN_PAGE := Documentation/man/fip-lab.1

COMPLETIONDIR := $(DATADIR)/bash-completion/completions

define userspace_files
$(call $(1),as_data,$(LIBDIR),build/lib/libfip.a build/lib/libf403.a)
$(call $(1),as_program,$(LIBDIR),build/lib/libfip.so.1)
$(call $(1),as_libf403,$(LIBDIR),libf403.so.1)
$(call $(1),as_link,$(LIBDIR),build/lib/libfip.so build/lib/libf403.so)
$(call $(1),as_template,$(LIBDIR)/pkgconfig,$(wildcard tools/packaging/*.pc.in))
$(call $(1),as_data,$(INCLUDEDIR),lib/include/fip.h lib/f403/include/f403.h)
$(call $(1),as_data,$(INCLUDEDIR)/fip,$(wildcard lib/include/fip/*.h))
$(call $(1),as_data,$(INCLUDEDIR)/linux,$(wildcard uapi/linux/*.h))
$(call $(1),as_fipctl,$(BINDIR),fipctl)
$(call $(1),as_completion,$(COMPLETIONDIR),fipctl)
$(call $(1),as_script,$(PRIVATEDIR),tools/packaging/udev/udev-event.in)
$(call $(1),as_udev_rules,$(PREFIX)/lib/udev/rules.d,tools/packaging/udev/70-fipstack.rules.in)
$(call $(1),as_modprobe_conf,$(PREFIX)/lib/modprobe.d,fipstack.conf)
$(call $(1),as_data,$(PREFIX)/lib/sysusers.d,tools/packaging/sysusers/fipstack.conf)
$(call $(1),as_template,$(PREFIX)/lib/systemd/system,$(wildcard tools/packaging/systemd/*))
$(call $(1),as_data,$(WIRESHARKDIR),$(wildcard tools/wireshark/*.lua))
$(call $(1),as_data,$(DOCDIR),$(wildcard Documentation/*.md))
$(call $(1),as_data,$(DOCDIR)/netlink,$(wildcard Documentation/netlink/*))
$(call $(1),as_data,$(DOCDIR)/examples,$(wildcard lib/examples/*.c) tools/packaging/slots.conf)
$(call $(1),as_data,$(DOCDIR)/examples,$(wildcard tools/packaging/prometheus/*))
$(call man_pages,$(1),$(filter-out $(LAB_MAN_PAGE),$(wildcard Documentation/man/*.[1-8])))
endef
as_completion = $(call as_data,tools/packaging/fipctl.bash-completion,$(2))

# remove_if_empty FOLDER...
remove_if_empty = $(Q)for folder in $(foreach folder,$(1),$(call destination,$(folder))); do \
	[ ! -d "$$folder" ] || rmdir --ignore-fail-on-non-empty "$$folder"; done

.PHONY: $(INSTALL_GOALS) modules_install install-dkms deb test-install
install: tools
	$(call say,INSTALL,$(call destination,$(PREFIX)))
	$(call userspace_files,put)

uninstall:
	$(call say,REMOVE,$(call destination,$(PREFIX)))
	$(call userspace_files,take)
	$(call remove_if_empty,$(INCLUDEDIR)/fip $(PRIVATEDIR) $(addprefix $(DOCDIR)/,netlink examples) $(DOCDIR))

# Kbuild would take a relative path from KDIR.
MODULE_ROOT = $(abspath $(call untilde,$(DESTDIR)$(INSTALL_MOD_PATH)))

# Kbuild skips depmod when the headers come without a System.map, as Debian's do.
# What is staged under DESTDIR gets no index, which would replace that of its system.
modules_install: modules
	$(if $(word 2,$(DESTDIR)$(INSTALL_MOD_PATH)),$(error Kbuild cannot install into a path with spaces))
	$(Q)$(MAKE) -C $(KDIR) M=$(CURDIR)/build/modules/host INSTALL_MOD_DIR=updates DEPMOD=true \
		INSTALL_MOD_PATH=$(MODULE_ROOT) modules_install
	$(if $(DESTDIR),,$(Q)/sbin/depmod -b $(or $(MODULE_ROOT),/) \
		"$$(/sbin/modinfo -F vermagic build/modules/host/fip_core.ko | cut -d ' ' -f 1)")

install-dkms:
	$(call put,as_dkms_conf,$(DKMSDIR),tools/packaging/dkms.conf.in)
	$(Q)cp -R Kbuild drivers uapi $(call destination,$(DKMSDIR))

deb:
	$(Q)tools/lab/setup packages tools python deb
	$(Q)tools/packaging/build-debs $(VERSION) build/deb

test-install: deb
	$(Q)tools/lab/setup packages lab install
	$(Q)tools/packaging/test/run build/deb
