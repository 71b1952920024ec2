# SPDX-License-Identifier: GPL-2.0-or-later

.PHONY: records
records: tools build/modules/6.12/.built build/records/newer_kernel.so
	$(Q)tools/lab/setup packages test fuzz
	$(Q)/usr/bin/python3 tools/records update $(RECORDS)

build/records/newer_kernel.so: build/obj/tools/records/newer_kernel.o
	$(call link,-shared)
