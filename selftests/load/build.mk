# SPDX-License-Identifier: GPL-2.0-or-later

build/tests/selftests/load/soak build/tests/selftests/load/backplane: \
	$(call objects_of,$(wildcard selftests/load/traffic/*.c))
