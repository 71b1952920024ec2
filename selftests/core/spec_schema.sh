#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host
# shellcheck source=selftests/lib.sh
. "$(dirname "$0")/../lib.sh"

test_the_spec_follows_the_kernels_schema()
{
	"$top/tools/lab/setup" kernel-tools
	/usr/bin/python3 -c 'import sys, yaml, jsonschema
schema, spec = (yaml.safe_load(open(path)) for path in sys.argv[1:])
jsonschema.Draft7Validator(schema).validate(spec)' \
		"$("$top/tools/lab/setup" cache)/kernel-tools/Documentation/netlink/genetlink.yaml" \
		"$top/Documentation/netlink/fip.yaml"
}

run_tests
