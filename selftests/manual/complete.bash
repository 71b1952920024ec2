# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# shellcheck source=selftests/lib.sh
. "${0%/*}/../lib.sh"

# Other packages' completions would only slow the guest down.
export BASH_COMPLETION_COMPAT_DIR=/nonexistent
# shellcheck source=/dev/null
. /usr/share/bash-completion/bash_completion
# Newer versions keep their own older functions in that folder too.
# shellcheck source=/dev/null
declare -F _init_completion >/dev/null || . /etc/bash_completion.d/000_bash_completion_compat.bash
# shellcheck source=tools/packaging/fipctl.bash-completion
. "$top/tools/packaging/fipctl.bash-completion"

# offers 'WORDS...': what Tab offers at the end of "fipctl WORDS...", as one line.
offers()
(
	set +eE
	trap - ERR
	COMP_LINE="fipctl $1"
	COMP_POINT=${#COMP_LINE}
	# Bash makes ":" and "=" words of their own.
	line=${COMP_LINE//:/ : }
	read -ra COMP_WORDS <<<"${line//=/ = }"
	[[ $COMP_LINE != *' ' ]] || COMP_WORDS+=('')
	COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
	_fipctl 2>/dev/null
	echo "${COMPREPLY[*]}"
)
