// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl doctor: from the cards and their modules up to the buses. */
#include "doctor.h"
#include "objects.h"

static int run_doctor(struct invocation *call)
{
	struct checkup checkup = {
		.findings = json_object_new_array(),
		.not_checked = json_object_new_array(),
		.timeout_ns = call->timeout_ns,
	};

	examine_library(&checkup);
	examine_cards(&checkup);
	examine_pulled_cards(&checkup);
	/* Asking netlink for the devices would load the module. */
	if (module_is_loaded(CORE_MODULE))
		examine_devices(&checkup);
	return print_findings(call, &checkup);
}

static const struct command doctor_command = {
	.verb = "",
	.summary = "Find what is wrong, and say what to do",
	.details = "It changes nothing, and exits with 1 if it finds anything. It watches a\n"
		   "silent bus for about a second, or for --timeout.",
	.run = run_doctor,
};

static const struct command *const commands[] = { &doctor_command, NULL };

const struct object doctor_object = { "doctor", commands };
