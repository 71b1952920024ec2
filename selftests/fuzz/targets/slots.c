// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a slots.conf, whose words end up in paths that root writes to. */
#include "problems.h"
#include "slot/slot.h"

#define require_word(word) \
	require(is_printable(word, sizeof(word)) && !strpbrk(word, "/ ") && *(word) != '.')

static void check_rule(const struct fip_slot_rule *rule)
{
	require(*rule->name && *rule->at && rule->carrier_size <= FIP_MAX_CARRIER_KEYS);
	require_word(rule->name);
	require_word(rule->at);
	require_word(rule->id);
	require_word(rule->driver);
	for (size_t i = 0; i < rule->carrier_size; i++)
		require_word(rule->carrier[i].value);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct fip_problems *problems = new_problems();
	struct fip_ini *ini = fip_ini_parse("slots.conf", data, size, problems);
	struct fip_slot_rule *rules = NULL;
	size_t count = 0;

	if (ini)
		require(!fip_slot_rules_read(ini, &rules, &count));
	for (size_t i = 0; i < count && !fip_problems_errors(problems); i++) {
		check_rule(&rules[i]);
		for (size_t j = 0; j < i; j++)
			require(strcmp(rules[i].at, rules[j].at));
	}
	free(rules);
	fip_ini_free(ini);
	fip_problems_free(problems);
	return 0;
}
