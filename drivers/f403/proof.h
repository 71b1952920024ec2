/* SPDX-License-Identifier: GPL-2.0-only */
/* Testing whether a card speaks the layout in force, with requests that close no switch. */
#ifndef F403_PROOF_H
#define F403_PROOF_H

#include "dsfi2.h"

#define F403_PROBLEM_SIZE	128

/**
 * struct f403_proof - what the tests have shown
 * @num_groups: is how many groups the card has
 * @has_payloads: a group has passed f403_prove_payloads()
 * @problem: says why the latest test failed
 */
struct f403_proof {
	unsigned int num_groups;
	bool has_payloads;
	char problem[F403_PROBLEM_SIZE];
};

/* Sets the problem, and returns -EPROTO. */
int f403_disprove(struct f403_proof *proof, const char *format, ...) __printf(2, 3);

/*
 * Both use @block as scratch space, and give -EPROTO if the card disagrees.
 *
 * The first is for an unproven link, and gives -ETIMEDOUT if nothing answers at all.
 * The second takes a group from whoever holds it, and makes its channels inputs.
 */
int f403_prove_headers(struct f403_link *link, u8 block[DSFI2_CONFIG_SIZE],
		       struct f403_proof *proof);
int f403_prove_payloads(struct f403_link *link, u8 instance, u8 block[DSFI2_CONFIG_SIZE],
			struct f403_proof *proof);

#endif
