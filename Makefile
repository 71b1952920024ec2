# SPDX-License-Identifier: GPL-2.0-or-later
# "make help" lists the targets. The rules are in tools/build.

VERSION := $(shell sed -n 's/^fip_version := //p' Kbuild)

MAKEFLAGS += --no-builtin-rules --no-print-directory
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc)
endif
ifneq ($(words $(CURDIR)),1)
$(error Kbuild cannot work in a path with spaces; move the checkout from '$(CURDIR)')
endif
.DELETE_ON_ERROR:
.SECONDARY:

ifeq ($(V),1)
say = @:
else ifdef STEPS
Q := @
say = @:
step = @echo 'make: $(1)'
else
Q := @
say = @printf '  %-7s %s\n' $(1) $(2)
endif

.PHONY: all clean help
all: tools
	$(Q)$(MAKE) modules

include tools/build/userspace.mk
include tools/build/libf403.mk
include tools/build/python.mk
include tools/build/modules.mk
include tools/build/lab.mk
include tools/build/tests.mk
include tools/build/soak.mk
include tools/build/bench.mk
include tools/build/lint.mk
include tools/build/install.mk
include tools/build/install-lab.mk
include tools/build/portability.mk

# Each of these runs a make of its own in build/, so they take turns.
lint: | $(filter clean,$(MAKECMDGOALS))
demo: | $(filter clean lint,$(MAKECMDGOALS))
test: | $(filter clean lint demo,$(MAKECMDGOALS))
bench: | $(filter clean lint demo test,$(MAKECMDGOALS))

clean:
	rm -rf build

help:
	@echo 'make demo     boot the lab and show all three boards at work'
	@echo 'make test     all tests; TESTS=PATH... and KERNELS=6.1 narrow them'
	@echo 'make test-debug the selftests on a kernel with KASAN, lockdep and kmemleak'
	@echo 'make test-removal, test-steps, fuzz  the long runs of the fault tests'
	@echo 'make test-soak  a million frames with wire faults; FRAMES= and SEED= change it'
	@echo 'make test-layouts  learn the wire formats of 20 F403s in the guest, from SEED='
	@echo 'make bench    ours beside each peer; ROWS=arc_* and QUICK=1 narrow it'
	@echo 'make records  record the interfaces after adding to them'
	@echo 'make lint     linters and type checkers'
	@echo 'make          userspace, and modules for the running kernel or KDIR='
	@echo 'make tools    userspace alone, into build/bin and build/lib'
	@echo 'make python   the Python binding, into build/python; make install-python installs it'
	@echo 'make modules  modules alone, into build/modules/host'
	@echo 'make lab      all that tools/lab/run needs'
	@echo 'make install  userspace, under DESTDIR= and PREFIX=; make uninstall removes it'
	@echo 'make modules_install  the modules, for the running kernel or KDIR='
	@echo 'make install-lab      the lab, as fip-lab; make uninstall-lab removes it'
	@echo 'make deb      Debian packages, into build/deb'
	@echo 'make test-install     try those in a clean Debian 12, in a virtual machine'
	@echo 'make test-builds      compile for the RT kernels and for PowerPC too'
	@echo 'make test-debian13    the demo, the packages and all tests in a clean Debian 13'
	@echo 'make clean    remove build/; the cache stays'
	@echo 'V=1 shows the commands, and STEPS=1 only the main steps.'

-include $(shell find build/obj build/sanitized -name '*.d' 2>/dev/null)
