# SPDX-License-Identifier: GPL-2.0-or-later
# The driver's own parsers, compiled for the host under the sanitizers.

F403_PARSERS := $(addprefix drivers/f403/,layout.c stp.c chameleon.c image.c)

$(foreach source,$(F403_PARSERS) selftests/f403/parsers.c, \
	$(eval cflags_$(source) := -isystem selftests/f403/host -iquote drivers/f403))

build/obj/selftests/f403/parsers.o: private CFLAGS += $(SANITIZERS)
build/tests/selftests/f403/parsers: $(call sanitized_objects_of,$(F403_PARSERS))
build/tests/selftests/f403/parsers: private LDFLAGS += $(SANITIZERS)
