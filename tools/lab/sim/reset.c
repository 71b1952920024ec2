// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * "labctl --reset": every part starts again from its section of the rig file. Each is
 * rebuilt where it is, since the emulator keeps pointers to the cards. The clock runs on.
 */
#include <stdlib.h>
#include <string.h>

#include "sim/card.h"
#include "sim/event.h"
#include "sim/rig.h"

/* The files that the rig names are read anew, and may have changed for the worse. */
static int try_on_a_copy(struct fiplab_rig *rig, struct call *call)
{
	struct fip_problems *problems, *earlier = rig->ini->problems;
	struct fiplab_rig *copy;
	int status = CALL_DONE;

	if (fip_problems_new(&problems))
		return call_fail(call, "out of memory");
	rig->ini->problems = problems;
	copy = rig_create(rig->ini);
	rig->ini->problems = earlier;
	if (!copy || fip_problems_errors(problems)) {
		char *errors = rig_list_errors(problems);

		fputs(errors ?: "", call->err);
		free(errors);
		status = call_fail(call, "the rig cannot be built again, so it stays as it is");
	}
	fiplab_rig_free(copy);
	fip_problems_free(problems);
	return status;
}

static void rebuild_part(struct fiplab_rig *rig, struct part *part)
{
	struct fiplab_card old = { .present = true };
	const struct part before = *part;
	bool has_slot = part_takes_slot(part);

	if (has_slot)
		old = *part->card;
	if (old.irq)
		old.irq(old.irq_context, false);
	if (old.slot && !old.present)
		old.slot->insert(old.slot);

	memset(part, 0, before.type->size);
	rig_init_part(rig, part, before.type, before.section);
	if (has_slot) {
		fiplab_card_plug(part->card, old.irq, old.irq_context);
		fiplab_card_set_slot(part->card, old.slot);
	}
}

int rig_reset(struct fiplab_rig *rig, struct call *call)
{
	struct part_list old = TAILQ_HEAD_INITIALIZER(old);
	struct part *part;

	if (rig->plants_at_work)
		return call_fail(call, "a plant cannot reset the rig, since that ends all plants");
	if (try_on_a_copy(rig, call))
		return CALL_FAILED;

	rig_destroy_parts(rig);
	TAILQ_CONCAT(&old, &rig->parts, link);
	while ((part = TAILQ_FIRST(&old))) {
		TAILQ_REMOVE(&old, part, link);
		rebuild_part(rig, part);
	}
	rig_start_parts(rig);
	rig_for_each_part(part, rig)
		if (part->card)
			fiplab_card_reset(part->card);
	return CALL_DONE;
}
