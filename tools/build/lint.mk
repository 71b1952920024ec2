# SPDX-License-Identifier: GPL-2.0-or-later
# Linters on all code, type checkers on the source. A stamp in build/lint marks a clean file.

FILES ?= $(wildcard .ci drivers lib selftests tools uapi)
LINT_FILES = $(sort $(shell find $(FILES) -type f))
LINT_C = $(filter %.c %.h,$(LINT_FILES))
LINT_KERNEL_C = $(filter-out drivers/compat/%,$(filter drivers/%.c,$(LINT_FILES)))
LINT_QEMU_C = $(filter tools/lab/qemu/%.c,$(LINT_FILES))
LINT_USER_C = $(filter-out drivers/% tools/lab/qemu/%,$(filter %.c,$(LINT_FILES)))
LINT_SHELL = $(shell grep -lIE '^.!/bin/(ba)?sh|^. shellcheck shell=' /dev/null $(LINT_FILES))
LINT_PYTHON = $(filter %.py,$(LINT_FILES))
# Tests need no types.
PYTHON_TESTS = $(wildcard selftests/*/*.py tools/lab/examples/*/test_*.py)
LINT_TYPED = $(filter-out $(PYTHON_TESTS),$(LINT_PYTHON))

.PHONY: lint lint-files lint-python
lint:
	$(Q)tools/lab/setup packages tools lab lint
	$(Q)$(MAKE) -k --output-sync=target lint-files
	@echo 'lint: no findings'

ifneq ($(filter lint-files,$(MAKECMDGOALS)),)
lint-files: $(LINT_C:%=build/lint/%.checkpatch) $(LINT_SHELL:%=build/lint/%.shellcheck) \
	$(patsubst %,build/lint/%.tidy,$(LINT_USER_C) $(LINT_KERNEL_C) $(LINT_QEMU_C)) \
	$(if $(LINT_KERNEL_C),$(KERNELS:%=build/lint/modules-%/.checked)) \
	$(if $(LINT_PYTHON),lint-python)
	@:
endif

stamp = @mkdir -p $(@D) && touch $@

# What checkpatch asks of the kernel alone: its types, helpers and ways of printing.
USER_IGNORES := PREFER_KERNEL_TYPES,PREFER_DEFINED_ATTRIBUTE_MACRO,STRCPY,STRNCPY,SSCANF_TO_KSTRTO
USER_IGNORES := $(USER_IGNORES),BIT_MACRO,ARRAY_SIZE,SPLIT_STRING,CAMELCASE,CONST_STRUCT
# This one misreads calls of json-c; the compiler checks prototypes.
USER_IGNORES := $(USER_IGNORES),FUNCTION_WITHOUT_ARGS
# A loop macro has to repeat its arguments, and gpiolib wants ENOTSUPP.
# The macros of these headers are declarations, which neither a do-while nor parentheses can hold.
DECLARING_HEADERS := drivers/core/pci/fip_pci.h selftests/faults/support/boards.h tools/lab/qemu/compat.h
checkpatch_ignores = $(if $(filter $(DECLARING_HEADERS),$(1)),MULTISTATEMENT_MACRO_USE_DO_WHILE$(comma)COMPLEX_MACRO$(comma))MACRO_ARG_REUSE,ENOTSUPP$(if $(filter drivers/%,$(1)),,,$(USER_IGNORES))$(if \
	$(filter lib/f403/% selftests/libf403/%,$(1)),$(comma)NEW_TYPEDEFS)

build/lint/%.checkpatch: % | $(KERNEL_TOOLS)/.done
	$(Q)perl $(KERNEL_TOOLS)/scripts/checkpatch.pl --no-tree --strict --quiet --terse \
		--show-types --no-summary --typedefsfile tools/build/typedefs.txt \
		--ignore $(call checkpatch_ignores,$<) --file $<
	$(stamp)

build/lint/%.shellcheck: % selftests/lib.sh
	$(Q)shellcheck --external-sources --source-path=SCRIPTDIR --format=gcc $<
	$(stamp)

lint-python:
	$(Q)/usr/bin/python3 -m flake8 --max-line-length 100 --extend-ignore E203 $(LINT_PYTHON)
	$(Q)$(foreach folder,$(sort $(dir $(LINT_TYPED))),MYPYPATH=lib/python:tools/lab/python \
		/usr/bin/python3 -m mypy --strict --no-error-summary --cache-dir build/lint/mypy \
			$(filter-out $(PYTHON_TESTS),$(wildcard $(folder)*.py)) &&) true

# The test harness ends each check with an empty loop body.
tidy_options = $(if $(filter $(TEST_SOURCES),$(1)),--checks=-bugprone-suspicious-semicolon)

# clang-tidy counts the warnings that it hides on stderr.
define tidy
$(Q)clang-tidy --quiet $(call tidy_options,$<) $< -- $(1) 2>&1 | { ! grep -v ' generated\.$$'; }
$(stamp)
endef

# The object brings the list of headers on which the result depends.
build/lint/%.c.tidy: %.c build/obj/%.o .clang-tidy | $(KERNEL_TOOLS)/.done
	$(Q)$(CC) $(WARNINGS) $(call cflags_of,$<) -Werror -fsyntax-only $<
	$(call tidy,$(call cflags_of,$<))

build/lint/tools/lab/qemu/%.c.tidy: tools/lab/qemu/%.c .clang-tidy | build/lab/qemu-system-x86_64
	$(call tidy,-std=gnu11 -D_GNU_SOURCE -Itools/lab/sim $(call package_cflags,glib-2.0) \
		-DNEED_CPU_H -DCONFIG_TARGET='"x86_64-softmmu-config-target.h"' \
		-DCONFIG_DEVICES='"x86_64-softmmu-config-devices.h"' \
		$(addprefix -isystem $(CACHE)/qemu/,build source source/include source/target/i386 \
			source/linux-headers source/tcg/i386))

# The flags that Kbuild used, less those that only gcc knows.
kbuild_flags = $(shell sed -n '1s/.* := *[^ ]*gcc[^ ]* //p' $(1) | xargs -n 1 | \
	awk '/^-(I|D|include|std|nostdinc|m64|funsigned|fshort)/ || last == "-include"; { last = $$0 }' | \
	sed -E 's,^-I(.*/root/usr/src/),-isystem\1,; s,^-I\./,-isystem$(2)/,; s,",\\",g')

build/lint/drivers/%.c.tidy: drivers/%.c .clang-tidy build/modules/6.12/.built
	$(call tidy,-O2 -w \
		$(call kbuild_flags,build/modules/6.12/$(<D)/.$(<F:.c=.o).cmd,$(CACHE)/kernel-6.12/build))

# Both kernels, since each takes other branches of drivers/compat.
build/lint/modules-%/.checked: $(CACHE)/kernel-%/.done $(MODULE_SOURCES)
	$(call kbuild,$(@D),$(<D)/build,-s W=1 C=1 KCFLAGS=-Werror CF=-Wsparse-error \
		$(NO_BTF))
	@touch $@
