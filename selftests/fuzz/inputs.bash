# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Each targets/NAME.bash describes a target's first inputs with these functions.

# seed TEXT: with printf's escapes. Findings are kept so too.
seed()
{
	seeds=$((seeds + 1))
	printf '%b' "$@" >"$corpus/seed-$seeds"
}

# seed_files PATH...
seed_files()
{
	local file

	for file; do
		cp "$file" "$corpus/seed-$((++seeds))"
	done
}

# zeros COUNT: for a seed.
zeros()
{
	printf '\\x00%.0s' $(seq "$1")
}

# words WORD...: for the dictionary, with \xNN for any byte.
words()
{
	printf '"%s"\n' "$@" >>"$dictionary"
}

# words_of PATH...: the short strings of these sources, so that new keys are never missed.
words_of()
{
	grep -rohP --include='*.[ch]' '"[\w.-]{2,24}"' "$@" | LC_ALL=C sort -u >>"$dictionary"
}

# prepare NAME FOLDER, from the top folder: fills FOLDER/corpus, and sets $options for
# libFuzzer and $quick_runs for the short run.
prepare()
{
	local corpus=$2/corpus dictionary=$2/dictionary seeds=0 max_length

	mkdir -p "$corpus"
	: >"$dictionary"
	# shellcheck source=/dev/null
	source "selftests/fuzz/targets/$1.bash"
	# shellcheck disable=SC2034,SC2154 # shared with the caller and that file
	options=(-max_len="$max_length" -dict="$dictionary" -artifact_prefix="$2/" -timeout=120
		 -print_final_stats=1 "$corpus")
}
