# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=3000 quick_runs=1000

words_of tools/lab/sim/play_file.c tools/lab/models/*/replay.c
# shellcheck source=selftests/fuzz/logs.bash
. selftests/fuzz/logs.bash
