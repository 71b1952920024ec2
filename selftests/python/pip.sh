#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# lab: host
# Installing the binding with pip, on Debian's setuptools and cffi so that nothing is downloaded.

# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

# pip clones the URL and then builds from that checkout, so this covers both ways.
test_it_installs_from_a_git_url_and_runs_the_readme_example()
{
	mkdir source
	cp -R "$top"/{Kbuild,lib,pyproject.toml,setup.py,uapi} source
	git -C source init --quiet
	git -C source add .
	git -C source -c user.name=test -c user.email=test@localhost commit --quiet --message All
	CFLAGS='-O0 -g0' /usr/bin/python3 -m pip install --quiet --no-build-isolation --no-index \
		--no-deps --no-cache-dir --target site "git+file://$PWD/source"
	rm -rf source

	test -e site/fip/py.typed
	ln -s "$top/tools" .
	# shellcheck disable=SC2016 # Markdown's fences
	sed -n '/^```python/,/^```$/{/^```/!p}' "$top/README.md" >readme.py
	echo 'print(*fip.__path__, fip.__version__)' >>readme.py
	expect_output "01 02 03 04 05 06 07 08
$PWD/site/fip $(fipctl --version | cut -d ' ' -f 2)" \
		"$top/tools/lab/run" -- env PYTHONPATH=site python3 readme.py
}

run_tests
