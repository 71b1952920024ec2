# SPDX-License-Identifier: GPL-2.0-or-later
# libFuzzer targets: a program in build/fuzz for each targets/NAME.c.

FUZZ_CC ?= clang
FUZZ_SECONDS ?= 600
FUZZ_JOBS ?= $(shell nproc)
FUZZ_ALL := $(basename $(notdir $(wildcard selftests/fuzz/targets/*.c)))
FUZZ_TARGETS ?= $(FUZZ_ALL)

# Targets for the drivers' own files, and the kernel's headers that host/kernel.h stands for.
FUZZ_DRIVER_TARGETS := stp dsfi2 chameleon image layout rfc1201
FUZZ_EMPTY_HEADERS := $(patsubst %,build/fuzz/include/linux/%.h, \
	ktime module rtmutex slab spinlock tracepoint wait) build/fuzz/include/trace/define_trace.h
FUZZ_DRIVER_FLAGS := -include selftests/fuzz/host/kernel.h -isystem selftests/f403/host \
	-isystem build/fuzz/include $(patsubst %,-iquote drivers/%,core f403 com20019)

fuzz_objects_of = $(patsubst %.c,build/fuzz/obj/%.o,$(1))
fuzz_sources_of = $(1:%=selftests/fuzz/targets/%.c)

$(foreach source,$(call fuzz_sources_of,$(FUZZ_DRIVER_TARGETS)), \
	$(eval cflags_$(source) := $(FUZZ_DRIVER_FLAGS)))
cflags_selftests/fuzz/targets/rig.c := -Ilib -Itools/lab
cflags_selftests/fuzz/targets/play.c := -Ilib -Itools/lab
cflags_selftests/fuzz/targets/analyze.c := -Itools/fipctl
cflags_selftests/fuzz/targets/slots.c := -Ilib
cflags_selftests/fuzz/targets/strace.c := -Ilib

.PHONY: fuzz fuzz-programs
fuzz: fuzz-programs
	$(Q)printf '%s\n' $(FUZZ_TARGETS) | xargs -n 1 -P $(FUZZ_JOBS) selftests/fuzz/run $(FUZZ_SECONDS)

fuzz-programs: $(FUZZ_TARGETS:%=build/fuzz/%)

build/stamps/packages-fuzz: build/stamps/packages-tools
	$(Q)tools/lab/setup packages fuzz
	@touch $@

$(FUZZ_EMPTY_HEADERS):
	@mkdir -p $(@D) && touch $@

$(call objects_of,$(call fuzz_sources_of,$(FUZZ_ALL))): | $(FUZZ_EMPTY_HEADERS)

build/fuzz/%: private CC = $(FUZZ_CC)
# gcc judges the warnings, in the other builds.
build/fuzz/%: private WARNINGS = -Werror=implicit-function-declaration -Wno-c2x-extensions

build/fuzz/obj/%.o: %.c | build/stamps/packages-fuzz $(FUZZ_EMPTY_HEADERS)
	$(call compile,$(SANITIZERS) -fsanitize=fuzzer-no-link \
		$(if $(filter drivers/%,$<),$(FUZZ_DRIVER_FLAGS)))

$(FUZZ_ALL:%=build/fuzz/%): build/fuzz/%: build/fuzz/obj/selftests/fuzz/targets/%.o
	$(call link,$(SANITIZERS) -fsanitize=fuzzer $(FUZZ_WRAPPED:%=-Xlinker --wrap=%) $(MODEL_LIBS))

build/fuzz/libfip.a: $(call fuzz_objects_of,$(LIB_SOURCES))
	$(archive)

build/fuzz/stp build/fuzz/dsfi2: $(call fuzz_objects_of,drivers/f403/stp.c drivers/f403/layout.c)
build/fuzz/dsfi2: $(call fuzz_objects_of,$(patsubst %,drivers/f403/%.c,dsfi2 link proof))
build/fuzz/layout: $(call fuzz_objects_of,drivers/f403/layout.c)
build/fuzz/chameleon: $(call fuzz_objects_of,drivers/f403/chameleon.c)
build/fuzz/image: $(call fuzz_objects_of,drivers/f403/image.c)
build/fuzz/rfc1201: $(call fuzz_objects_of,drivers/com20019/rfc1201.c)
$(addprefix build/fuzz/,ba config format layout rig slots strace): build/fuzz/libfip.a
build/fuzz/config: FUZZ_WRAPPED := fip_device_call fip_device_kind fip_device_name
build/fuzz/rig: $(call fuzz_objects_of,$(MODEL_SOURCES))
build/fuzz/rig: FUZZ_WRAPPED := fip_text_load
build/fuzz/analyze build/fuzz/play: build/fuzz/libfip.a
build/fuzz/play: $(call fuzz_objects_of,$(MODEL_SOURCES))
# Only the analysis is instrumented. The rest of fipctl is there because its kinds name it.
FUZZ_ANALYSIS := $(filter %/wall_clock.c $(wildcard tools/fipctl/analyze/* tools/fipctl/*/analyze*), \
	$(FIPCTL_SOURCES))
build/fuzz/analyze: $(call fuzz_objects_of,$(FUZZ_ANALYSIS)) \
	$(call objects_of,$(filter-out %/main.c $(FUZZ_ANALYSIS),$(FIPCTL_SOURCES)))
build/fuzz/analyze: private MODEL_LIBS += $(call package_libs,$(FIPCTL_PACKAGES))

-include $(shell find build/fuzz -name '*.d' 2>/dev/null)
