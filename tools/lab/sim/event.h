/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What happens at a part, for the plants that watch it. */
#ifndef LAB_EVENT_H
#define LAB_EVENT_H

#include "sim/part.h"

/**
 * struct part_events - what can be watched at a type of part
 * @kinds: names the kinds of event, up to a NULL
 * @parse_subject: reads the channel, identifier or node to which a watch is narrowed.
 *                 On false it has printed the cause
 * @watched: is optional. From this call on, the emulator has to wake for the part's events
 *           even while they cannot interrupt the guest, since a plant's reaction can
 */
struct part_events {
	const char *const *kinds;
	bool (*parse_subject)(struct part *part, struct call *call, const char *text,
			      unsigned int *subject);
	void (*watched)(struct part *part);
};

/* It is called from within a model, so it must only keep @line for later. */
typedef void event_fn(void *watcher, const char *line);

/* Takes the arguments "PART KIND [SUBJECT]", and returns a CALL_ status. */
int event_watch(struct fiplab_rig *rig, struct call *call, event_fn *notify, void *watcher);
void event_forget_watches(struct fiplab_rig *rig);

/*
 * Gives each watcher the line "PART KIND DETAILS BYTE...", where @format makes the details.
 * Returns whether there was one.
 */
bool event_announce(struct part *part, unsigned int kind, unsigned int subject,
		    const uint8_t *bytes, size_t length, const char *format, ...) __printf(6, 7);

#endif
