# SPDX-License-Identifier: GPL-2.0-or-later
# The benchmark: see Documentation/performance.md.

BENCH_SOURCES := $(call sources_in,tools/bench)
$(foreach source,$(BENCH_SOURCES),$(eval cflags_$(source) := -Iselftests -Itools/lab))

build/bench/measure: $(call objects_of,$(BENCH_SOURCES) selftests/selftest.c \
		selftests/offered_cards.c selftests/rivals.c) build/lib/libfip.so
	$(call link,$(USE_LIBFIP) $(call package_libs,libpcap) -pthread)

.PHONY: bench
bench:
	$(Q)tools/lab/setup packages tools lab
	$(Q)$(MAKE) build/bench/measure
	$(Q)set -f; /usr/bin/python3 -B tools/bench/run.py $(if $(filter-out 0,$(QUICK)),--quick) \
		$(KERNEL:%=--kernel %) $(FIP_TEST_JOBS:%=--jobs %) $(COMPARE:%=--compare %) $(ROWS)
