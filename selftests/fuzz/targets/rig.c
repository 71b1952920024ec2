// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a rig, a configuration and an arbiter program, with a NUL after each. */
#include "config/text.h"
#include "fuzz.h"
#include "sim/rig.h"

#define TIMERS_TO_RUN	100

static char *config, *program;

/* Through build.mk, any file that a rig names comes from the input, and none from the disk. */
char *__wrap_fip_text_load(const char *path, struct fip_problems *problems)
{
	const char *text = strstr(path, ".ba") ? program : config;

	return fip_text_decode(path, text, strlen(text), problems);
}

/* Left alone, no model breaks a rule. */
static void on_violation(void *context, const char *message)
{
	property_failed(__FILE__, __LINE__, message);
}

static void run(struct fiplab_rig *rig)
{
	struct part *part;

	rig_for_each_part(part, rig)
		require(*part->name && rig_find_part(rig, part->name) == part);
	fiplab_rig_on_violation(rig, on_violation, NULL);
	for (int i = 0; i < TIMERS_TO_RUN && fiplab_rig_deadline(rig) != FIPLAB_NEVER; i++) {
		require(fiplab_rig_deadline(rig) >= rig->clock.now);
		fiplab_rig_advance(rig, fiplab_rig_deadline(rig));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };
	char *text = take_string(&input), *error;
	struct fiplab_rig *rig;

	config = take_string(&input);
	program = take_string(&input);
	rig = rig_parse("fuzz.rig", text, &error);
	if (rig)
		run(rig);
	require(rig ? !error : error && *error);

	fiplab_rig_free(rig);
	free(error);
	free(program);
	free(config);
	free(text);
	return 0;
}
