# SPDX-License-Identifier: GPL-2.0-or-later

build/tests/selftests/soak/soak build/tests/selftests/backplane/boards: \
	$(call objects_of,$(wildcard selftests/soak/load/*.c))
