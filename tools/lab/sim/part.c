// SPDX-License-Identifier: GPL-2.0-or-later
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "sim/card.h"
#include "sim/rig.h"

/* A driver that is wrong in a loop would otherwise bury the first report. */
#define MAX_REPORTS	20

struct part *part_find_bus(struct part *part, struct fip_ini_section *section,
			   const struct part_type *type)
{
	const char *name = fip_ini_string(section, "bus");
	struct part *bus, *found = NULL;

	rig_for_each_part(bus, part->rig) {
		if (bus->type != type || (name && strcasecmp(bus->name, name) != 0))
			continue;
		if (found) {
			fip_ini_error(section, "bus", "there are several buses; add 'bus = %s'",
				      found->name);
			return NULL;
		}
		found = bus;
	}
	if (!found)
		fip_ini_error(section, "bus", "the rig has no section [%s %s]", type->name,
			      name ?: "NAME");
	return found;
}

bool part_excuse(struct part *part)
{
	struct card_faults *faults = &part->card->faults;

	if (!faults->host_misled && !faults->garbage.on)
		return false;
	faults->excused++;
	return true;
}

void part_violation(struct part *part, const char *rule, const char *format, ...)
{
	struct fiplab_rig *rig = part->rig;
	char detail[256], message[512];
	va_list args;

	if (card_allows(part, rule) || ++part->violations > MAX_REPORTS || !rig->report)
		return;
	va_start(args, format);
	vsnprintf(detail, sizeof(detail), format, args);
	va_end(args);
	snprintf(message, sizeof(message), "%s at %" PRIu64 ".%06" PRIu64 " s: %s [%s]", part->name,
		 (uint64_t)(rig->clock.now / SEC), (uint64_t)(rig->clock.now % SEC / USEC), detail,
		 rule);
	rig->report(rig->report_context, message);
}
