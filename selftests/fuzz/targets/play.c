// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a log or a recording, for "labctl play". */
#include "fuzz.h"
#include "sim/play.h"

#define TIMERS_TO_RUN	300

static const char rig_text[] =
	"[worldfip-bus bus]\n[microfip-card fip0]\naddress = 1\n[nanofip nano]\naddress = 10\n"
	"[f403 binio0]\n[arcnet ring]\n[com20019 arc0]\nnode = 1\n";

/* No input makes a model break a rule. */
static void on_violation(void *context, const char *message)
{
	property_failed(__FILE__, __LINE__, message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *words[3] = { "play", "input", "delay=0" }, *error;
	struct fiplab_rig *rig = rig_parse("fuzz.rig", rig_text, &error);
	struct call call = {
		.argc = ARRAY_SIZE(words),
		.argv = words,
		.out = fopen("/dev/null", "we"),
		.input = { strdup(words[1]), calloc(1, size + 1), size },
	};
	int status;

	require(rig && call.out && call.input.name && call.input.data);
	call.err = call.out;
	memcpy(call.input.data, data, size);
	play_max_cues = 1000;
	fiplab_rig_on_violation(rig, on_violation, NULL);

	status = rig_command(rig, &call);
	require(!status == !!rig->play);
	for (int i = 0; i < TIMERS_TO_RUN && !LIST_EMPTY(&rig->clock.timers); i++)
		fiplab_rig_advance(rig, LIST_FIRST(&rig->clock.timers)->when);

	fiplab_rig_free(rig);
	fclose(call.out);
	call_release(&call);
	return 0;
}
