# SPDX-License-Identifier: GPL-2.0-or-later
# timetable.c includes the driver's file of that name. host/linux/ktime.h stands for its headers.

TIMETABLE_EMPTY_HEADERS := $(patsubst %,build/tests/timetable/linux/%.h,bitops math64 minmax)

cflags_selftests/microfip/timetable.c := -isystem selftests/microfip/host \
	-isystem build/tests/timetable

build/obj/selftests/microfip/timetable.o: | $(TIMETABLE_EMPTY_HEADERS)

$(TIMETABLE_EMPTY_HEADERS):
	@mkdir -p $(@D) && touch $@
