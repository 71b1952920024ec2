// SPDX-License-Identifier: GPL-2.0-or-later
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>

#include "device/array.h"
#include "sim/event.h"
#include "sim/rig.h"

#define ANY_SUBJECT	UINT_MAX
/* This holds the longest ARCNET packet in hex. */
#define LINE_SIZE	2048

struct watch {
	struct part *part;
	unsigned int kind;
	unsigned int subject;
	event_fn *notify;
	void *watcher;
};

static bool covers(const struct watch *watch, const struct part *part, unsigned int kind,
		   unsigned int subject)
{
	return watch->part == part && watch->kind == kind &&
	       (watch->subject == ANY_SUBJECT || watch->subject == subject);
}

/* Whether one of the first @count watches tells the same watcher of the same event. */
static bool is_covered(const struct fiplab_rig *rig, size_t count, const struct watch *watch,
		       unsigned int subject)
{
	for (size_t i = 0; i < count; i++)
		if (rig->watches[i].watcher == watch->watcher &&
		    covers(&rig->watches[i], watch->part, watch->kind, subject))
			return true;
	return false;
}

int event_watch(struct fiplab_rig *rig, struct call *call, event_fn *notify, void *watcher)
{
	struct watch watch = { .subject = ANY_SUBJECT, .notify = notify, .watcher = watcher };
	const struct part_events *events;
	struct watch *slot;

	if (call->argc < 2 || call->argc > 3)
		return call_bad_usage(call, "usage: --watch PART KIND [SUBJECT]");
	watch.part = rig_find_part(rig, call->argv[0]);
	if (!watch.part)
		return call_bad_usage(call, "the rig has no part '%s'", call->argv[0]);
	events = watch.part->type->events;
	if (!events)
		return call_bad_usage(call, "%s is a %s, which has no events", watch.part->name,
				      watch.part->type->name);
	if (!call_parse_choice(call, call->argv[1], events->kinds, &watch.kind) ||
	    (call->argc > 2 &&
	     !events->parse_subject(watch.part, call, call->argv[2], &watch.subject)))
		return CALL_BAD_USAGE;

	if (!is_covered(rig, rig->num_watches, &watch, watch.subject)) {
		slot = fip_array_append(rig->watches, rig->num_watches);
		if (!slot)
			return call_fail(call, "out of memory");
		*slot = watch;
		if (events->watched)
			events->watched(watch.part);
	}
	fprintf(call->out, "%s\n", watch.part->name);
	return CALL_DONE;
}

void event_forget_watches(struct fiplab_rig *rig)
{
	free(rig->watches);
	rig->watches = NULL;
	rig->num_watches = 0;
}

bool event_announce(struct part *part, unsigned int kind, unsigned int subject,
		    const uint8_t *bytes, size_t length, const char *format, ...)
{
	const struct fiplab_rig *rig = part->rig;
	char line[LINE_SIZE];
	size_t used = 0;
	va_list args;

	for (size_t i = 0; i < rig->num_watches; i++) {
		const struct watch *watch = &rig->watches[i];

		if (!covers(watch, part, kind, subject) || is_covered(rig, i, watch, subject))
			continue;
		used = sprintf(line, "%s %s ", part->name, part->type->events->kinds[kind]);
		va_start(args, format);
		used += vsnprintf(line + used, sizeof(line) - used, format, args);
		va_end(args);
		for (size_t at = 0; at < length && used + sizeof(" ff") <= sizeof(line); at++)
			used += sprintf(line + used, " %02x", bytes[at]);
		watch->notify(watch->watcher, line);
	}
	return used;
}
