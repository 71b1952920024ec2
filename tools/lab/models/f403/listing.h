/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The output of the verbs that print named values. */
#ifndef F403_LISTING_H
#define F403_LISTING_H

#include <inttypes.h>
#include <string.h>

#include "sim/call.h"

/* Prints every "name value" line, or only the value that was asked for. */
struct listing {
	struct call *call;
	const char *wanted;
	bool found;
};

static inline void list_text(struct listing *listing, const char *name, const char *value)
{
	if (!listing->wanted) {
		fprintf(listing->call->out, "%s %s\n", name, value);
	} else if (!strcmp(name, listing->wanted)) {
		fprintf(listing->call->out, "%s\n", value);
		listing->found = true;
	}
}

static inline void list_number(struct listing *listing, const char *name, uint64_t value)
{
	char text[24];

	snprintf(text, sizeof(text), "%" PRIu64, value);
	list_text(listing, name, text);
}

static inline void list_flag(struct listing *listing, const char *name, bool value)
{
	list_number(listing, name, value);
}

static inline void list_mask(struct listing *listing, const char *name, uint32_t value)
{
	char text[16];

	snprintf(text, sizeof(text), "0x%08x", value);
	list_text(listing, name, text);
}

static inline int end_listing(const struct listing *listing)
{
	if (listing->wanted && !listing->found)
		return call_bad_usage(listing->call, "nothing here is called '%s'",
				      listing->wanted);
	return CALL_DONE;
}

#endif
