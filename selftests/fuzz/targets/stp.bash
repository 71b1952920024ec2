# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034
max_length=600 quick_runs=20000

words '\xc5' '\xc0' '\xa5' '\xdb\xdc' '\xdb\xdd' '\xdb\xde' '\xdb\xdf' '\xc5\xff\xff\xc0'
seed '\xc5\xff\xff\xc0'
seed '\xc5' "$(zeros 262)" '\xc0'
