/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What holds for every reader of text files. */
#ifndef FUZZ_PROBLEMS_H
#define FUZZ_PROBLEMS_H

#include <errno.h>
#include <fip.h>

#include "fuzz.h"

static inline struct fip_problems *new_problems(void)
{
	struct fip_problems *problems = NULL;

	require(!fip_problems_new(&problems));
	return problems;
}

/* A file of @size is refused if and only if it has errors, each a line of its own. */
static inline void check_problems(struct fip_problems *problems, int result, size_t size)
{
	const struct fip_problem *problem;

	require(result == (fip_problems_errors(problems) ? -EINVAL : 0));
	for (size_t i = 0; (problem = fip_problems_get(problems, i)); i++) {
		require(problem->line <= size + 1);
		require(*problem->message && !strchr(problem->message, '\n'));
	}
	fip_problems_free(problems);
}

static inline void require_same_program(const struct fip_ba *a, const struct fip_ba *b)
{
	require(fip_ba_count(a) == fip_ba_count(b) && fip_ba_slot_ns(a) == fip_ba_slot_ns(b));
	for (size_t i = 0; i < fip_ba_count(a); i++)
		require(fip_ba_get(a, i)->op == fip_ba_get(b, i)->op &&
			fip_ba_get(a, i)->argument == fip_ba_get(b, i)->argument);
}

/* A program is well formed, and is read back from its text as it was. */
static inline void check_program(const struct fip_ba *program)
{
	size_t count = fip_ba_count(program);
	struct fip_ba *again;
	char *text;

	require(count);
	for (size_t i = 0; i < count; i++) {
		const struct fip_ba_instruction *instruction = fip_ba_get(program, i);
		bool is_poll = instruction->op == FIP_BA_ID_DAT || instruction->op == FIP_BA_ID_MSG;

		require((instruction->op == FIP_BA_NEXT_MACRO) == (i == count - 1));
		require(instruction->argument <= (is_poll ? UINT16_MAX : FIP_BA_MAX_DATE));
	}
	require(!fip_ba_text(program, &text));
	require(!fip_ba_parse("again.ba", text, strlen(text), NULL, &again));
	require_same_program(program, again);
	fip_ba_free(again);
	free(text);
}

#endif
