# SPDX-License-Identifier: GPL-2.0-only
# Distributions backport, so version numbers say little. Instead each
# probes/NAME.c that compiles against this kernel defines FIP_HAVE_NAME.

fip_probe_flags = $(NOSTDINC_FLAGS) $(LINUXINCLUDE) $(KBUILD_CPPFLAGS) $(KBUILD_CFLAGS) \
	-include $(srctree)/include/linux/compiler_types.h -DMODULE \
	-DKBUILD_BASENAME='"probe"' -DKBUILD_MODNAME='"probe"' -Wno-error \
	-Werror=implicit-function-declaration -Werror=incompatible-pointer-types -fsyntax-only

fip_probe = $(shell $(CC) $(fip_probe_flags) $(1) >/dev/null 2>&1 && \
	echo -DFIP_HAVE_$$(basename $(1) .c | tr a-z A-Z))

# Kbuild also reads this file to clean, when it has no compiler flags to offer.
ifdef need-modorder
fip_probes := $(wildcard $(fip_root)/drivers/compat/probes/*.c)
# Probing takes seconds, so the answers are kept for as long as kernel and probes stay the same.
fip_answers := $(obj)/.features-$(firstword $(shell cat $(fip_probes) \
	$(objtree)/include/generated/autoconf.h $(objtree)/include/generated/utsrelease.h | cksum))
ifeq ($(wildcard $(fip_answers)),)
$(file >$(fip_answers),$(foreach probe,$(fip_probes),$(call fip_probe,$(probe))))
endif
fip_features := $(shell cat $(fip_answers))
endif
