# SPDX-License-Identifier: GPL-2.0-or-later
# An application with tests that run in the installed lab. Copy this folder, and run "make check".

CFLAGS += -Wall $(shell pkg-config --cflags libfip)
LDLIBS += $(shell pkg-config --libs libfip) -Wl,-rpath,$(shell pkg-config --variable=libdir libfip)

sound-horn: sound-horn.c

.PHONY: check
check: sound-horn
	fip-lab --timeout 5min --tests --junit results.xml tests/*
