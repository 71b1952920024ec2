#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: once --rig selftests/python/bench.rig
# The binding, and the lab's own package, as a user of pytest has them.

cd "${0%/*}" && exec python3 -m pytest -q -p no:cacheprovider --tb=short -k "${FIP_TEST_FILTER-}"
