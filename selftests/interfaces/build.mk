# SPDX-License-Identifier: GPL-2.0-or-later

.PHONY: records
records: tools build/modules/6.12/.built
	$(Q)tools/lab/setup packages test fuzz
	$(Q)/usr/bin/python3 tools/records update $(RECORDS)
