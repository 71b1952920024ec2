// SPDX-License-Identifier: GPL-2.0-or-later
/* Whether each card is with its driver. */
#include <errno.h>
#include <string.h>

#include "doctor.h"

#define VENDOR_PLX	"10b5:"

static bool is_ours(const char *module)
{
	return module && !strncmp(module, "fip_", 4);
}

static void report_holder(struct checkup *checkup, const struct fip_slot *slot)
{
	add_finding(checkup, FIP_ERROR, "card-held", slot->pci,
		    "the card is held by %s, but its driver should be %s", slot->driver,
		    slot->wanted);
	advise(checkup, "Move it, which ends its present use.");
	if (!slot->name)
		advise(checkup, "fipstack's udev rule does that at each boot. If %s should keep "
		       "the card, give its slot, %s, the line 'driver = %s' in " FIP_SLOTS_FILE ".",
		       slot->driver, slot->place, slot->driver);
	suggest_as_root(checkup, "fipctl slot bind %s", slot->pci);
}

static void report_unbound(struct checkup *checkup, const struct fip_slot *slot)
{
	char reason[256];
	int failed = find_probe_failure(slot->wanted, slot->pci, reason, sizeof(reason));

	if (failed > 0) {
		add_finding(checkup, FIP_ERROR, "probe-failed", slot->pci,
			    "%s refused the card: %s", slot->wanted, reason);
		if (slot->name)
			advise(checkup, "Check [slot %s] in " FIP_SLOTS_FILE ".", slot->name);
		advise(checkup, "Check that the card is seated and powered, and try again.");
	} else {
		add_finding(checkup, FIP_ERROR, "card-unbound", slot->pci,
			    "no driver holds the card, which is for %s", slot->wanted);
		advise(checkup, "Bind it, which may reset it and open its outputs.");
		if (failed < 0)
			advise(checkup, "The driver may have refused it. The kernel's log would "
			       "tell, but only root may read that.");
	}
	suggest_as_root(checkup, "fipctl slot bind %s", slot->pci);
}

static void examine_wanted(struct checkup *checkup, const struct fip_slot *slot)
{
	if (is_ours(slot->wanted))
		examine_module(checkup, slot->wanted);
	if (!strcmp(slot->driver ?: "none", slot->wanted))
		return;
	if (slot->driver)
		report_holder(checkup, slot);
	else if (!is_ours(slot->wanted) || module_is_loaded(slot->wanted))
		report_unbound(checkup, slot);
}

/* A bare PLX bridge could carry anything, so it counts only when nothing better is there. */
static const char *likely_carrier(const struct fip_slot *slot, bool is_last_resort)
{
	const struct kind *const *kind;
	const char *guess;

	if (!slot->pci || slot->driver || slot->wanted || slot->problem || slot->offered)
		return NULL;
	for (kind = kinds; *kind; kind++) {
		guess = (*kind)->checks && (*kind)->checks->guess ? (*kind)->checks->guess(slot) :
			NULL;
		if (guess)
			return guess;
	}
	if (is_last_resort && !strncmp(slot->id, VENDOR_PLX "90", strlen(VENDOR_PLX "90")))
		return "has a PLX bridge, behind which there may be a MICROFIP or a COM20019i";
	return NULL;
}

static size_t report_likely_carriers(struct checkup *checkup, const struct fip_slots *slots,
				     bool is_last_resort)
{
	const struct fip_slot *slot;
	size_t count = 0, i;
	const char *guess;

	for (i = 0; (slot = fip_slots_get(slots, i)); i++) {
		guess = likely_carrier(slot, is_last_resort);
		if (!guess)
			continue;
		add_finding(checkup, FIP_WARNING, "card-unknown", slot->pci,
			    "no driver knows this card, %s, which %s", slot->id, guess);
		advise(checkup, "Find its layout as first-run.md in the manual shows, and describe "
		       "it in " FIP_SLOTS_FILE " with 'at = %s' and 'id = %s'; see fip-slots(5). "
		       "If it is none of ours, say 'driver = none' there.", slot->place, slot->id);
		count++;
	}
	return count;
}

static void report_offer(struct checkup *checkup, const struct fip_slot *slot)
{
	add_finding(checkup, FIP_WARNING, "card-not-chosen", slot->pci,
		    "%s can drive this card, %s, but takes it only when asked; %s holds it",
		    slot->offered, slot->model, slot->driver ?: "no driver");
	if (slot->name)
		advise(checkup, "To use it, add the line 'driver = %s' to [slot %s] in "
		       FIP_SLOTS_FILE ".", slot->offered, slot->name);
	else
		advise(checkup, "To use it, add a section to " FIP_SLOTS_FILE " with the lines "
		       "'[slot NAME]', 'at = %s' and 'driver = %s'.", slot->place, slot->offered);
	advise(checkup, "To leave it as it is, write 'driver = %s' instead. Then:",
	       slot->driver ?: "none");
	suggest_as_root(checkup, "fipctl slot bind %s", slot->pci);
}

/* Returns true for a card that fipstack drives, should or could. */
static bool examine_slot(struct checkup *checkup, const struct fip_slot *slot)
{
	if (slot->problem) {
		add_finding(checkup, FIP_ERROR, "slot-file", FIP_SLOTS_FILE, "%s", slot->problem);
		advise(checkup, "Correct the section, or put the right card into the slot.");
		return true;
	}
	if (!slot->pci) {
		add_finding(checkup, FIP_WARNING, "slot-empty", slot->place,
			    "[slot %s] of " FIP_SLOTS_FILE " has no card", slot->name);
		advise(checkup, "Check that the card is seated, or correct the section's 'at'.");
		return false;
	}
	if (slot->wanted) {
		examine_wanted(checkup, slot);
	} else if (is_ours(slot->driver)) {
		examine_module(checkup, slot->driver);
		add_finding(checkup, FIP_WARNING, "card-bound-by-hand", slot->pci,
			    "%s holds this card only until the next boot", slot->driver);
		advise(checkup, "Describe it in " FIP_SLOTS_FILE " with 'at = %s', 'id = %s' and "
		       "'driver = %s'; see fip-slots(5).", slot->place, slot->id, slot->driver);
	} else if (slot->offered) {
		report_offer(checkup, slot);
		return true;
	}
	return is_ours(slot->wanted) || is_ours(slot->driver);
}

void examine_cards(struct checkup *checkup)
{
	const struct fip_slot *slot;
	struct fip_slots *slots;
	size_t ours = 0, i;
	int err;

	err = fip_slots_read(NULL, NULL, &slots);
	if (err == -EINVAL) {
		add_finding(checkup, FIP_ERROR, "slot-file", FIP_SLOTS_FILE, "%s",
			    fip_last_error());
		advise(checkup, "None of the file counts until it is correct. List its errors:");
		suggest(checkup, "fipctl slot check");
		err = fip_slots_read("/dev/null", NULL, &slots);
	}
	if (err) {
		add_not_checked(checkup, "the cards", "%s", fip_last_error());
		return;
	}

	for (i = 0; (slot = fip_slots_get(slots, i)); i++)
		ours += examine_slot(checkup, slot);
	if (!report_likely_carriers(checkup, slots, !ours) && !ours) {
		add_finding(checkup, FIP_ERROR, "no-card", "PCI", "there is no card for fipstack");
		advise(checkup, "If 'lspci' lacks your card too, check its seating and power. If "
		       "not, describe it in " FIP_SLOTS_FILE "; see fip-slots(5).");
	}
	/* Otherwise the modules of the cards have spoken for it. */
	if (!ours || module_is_loaded(CORE_MODULE))
		examine_module(checkup, CORE_MODULE);
	fip_slots_free(slots);
}
