#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Each pinned release beside today's tree: its programs, its modules and its files.
# lab: host
# build: releases
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

pinned=selftests/interfaces/releases
versions=("$top/$pinned"/*)
versions=("${versions[@]##*/}")

records()
{
	/usr/bin/python3 -B "$top/tools/records" "$@"
}

# in_lab MODULES COMMAND...
in_lab()
{
	# shellcheck disable=SC2016 # the guest expands these
	"$top/tools/lab/run" --kernel 6.12 --no-load -- env FIP_LAB_MODULES="$1" \
		sh -c '"$0" && exec "$@"' "$top/tools/lab/guest/load-modules" "${@:2}"
}

# try_together VERSION PROGRAMS MODULES: the boards work, and the release's tour of every command
# prints each key that it printed then.
try_together()
{
	in_lab "$3" bash "$here/mixed.bash" "$2" "$top/$pinned/$1/samples"

	cd "$top/build/releases/$1"
	# shellcheck disable=SC2016 # the guest expands these
	in_lab "$3" sh -c 'PATH=$0/bin:$PATH exec tools/records/tour' "$2" >"$scratch/tour"
	cd "$top"
	records toured "$1" <"$scratch/tour"
}

test_a_releases_programs_work_with_todays_library_and_modules()
{
	local version programs

	for version in "${versions[@]}"; do
		programs=$top/build/releases/$version/build
		ldd "$programs/bin/fipctl" | grep -oP 'libfip.so.1 => \K\S+' >"$scratch/library"
		[ "$(<"$scratch/library")" -ef "$top/build/lib/libfip.so.1" ]
		try_together "$version" "$programs" "$top/build/modules/6.12"
	done
}

test_todays_programs_work_with_a_releases_modules()
{
	local version

	for version in "${versions[@]}"; do
		try_together "$version" "$top/build" "$top/build/releases/$version/modules"
	done
}

test_each_release_is_as_it_was_pinned_and_its_files_open()
{
	cd "$top"
	expect_output 5a3eb5f0bbfa5f9bf9d9adcb3ff7b8f1fed83b58 /usr/bin/python3 -c \
		"import tarfile; print(tarfile.open('$pinned/0.1.0/sources.tar.xz').pax_headers['comment'])"
	records stored
}

test_a_changed_release_is_noticed()
{
	(cd "$top" && cp -a --parents $pinned "$scratch")
	sed -i 1d $pinned/0.1.0/records/rig.txt
	rm $pinned/0.1.0/records/labctl.txt
	expect_failure 1 'altered.*labctl.txt is not as it was pinned.*rig.txt is not' records stored
}

# New checksums would hide this change, but not from git.
test_sources_that_are_not_the_commits_are_noticed()
{
	local release=$pinned/2.0

	git init -q .
	echo 'fip_version := 2.0' >Kbuild
	git add Kbuild
	git -c user.name=test -c user.email=test@localhost commit -qm Release
	mkdir -p $release
	git archive HEAD | sed 's/:= 2\.0/:= 2.1/' | xz >$release/sources.tar.xz
	(cd $release && sha256sum sources.tar.xz >SHA256SUMS)
	expect_failure 1 "Kbuild in sources.tar.xz is not that of commit $(git rev-parse HEAD)" \
		records stored
	expect_failure 1 'release 2.0 is pinned already' records pin
}

run_tests
