// SPDX-License-Identifier: GPL-2.0-or-later
/* Every object, in the order of the help text: those of the kinds stand between the others. */
#include "objects.h"

static const struct object *const leading[] = { &dev_object, &config_object, &slot_object, NULL };

static const struct object *const trailing[] = {
	&format_object, &monitor_object, &top_object, &metrics_object, &capture_object,
	&analyze_object, &doctor_object, &peek_object, NULL
};

/* If @list is too short, its length is taken from @index, for the list that follows. */
static const struct object *pick(const struct object *const *list, size_t *index)
{
	for (; *list && *index; list++)
		--*index;
	return *list;
}

const struct object *object_at(size_t index)
{
	const struct object *object = pick(leading, &index);
	const struct kind *const *kind;

	for (kind = kinds; !object && *kind; kind++)
		object = pick((*kind)->objects, &index);
	return object ?: pick(trailing, &index);
}
