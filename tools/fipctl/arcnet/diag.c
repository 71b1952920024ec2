// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl arc diag: what is wrong with the ring, and at which speed it runs. */
#include <errno.h>

#include "arcnet.h"

#define ADVICE_SIZE	512

struct findings {
	struct fip_arcnet_diagnosis diagnosis;
	struct fip_arcnet_status status;
	struct fip_arcnet_settings settings;
	struct fip_arcnet_line line;
};

static const char untried[] =
	"The higher ones need the clock multiplier, which can be set only once. "
	"To try them, run this as root with the card at 2.5M, or apply 'speed = auto'.";
static const char impossible[] =
	"The ring is at a speed or line code that this card cannot take now, or the line is "
	"noisy. Check the cable and its termination.";

static const char *speed_name(uint32_t bit_rate)
{
	static const char *const names[] = {
		"156.25k", "312.5k", "625k", "1.25M", "2.5M", "5M", "10M"
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (bit_rate == (uint32_t)FIP_ARCNET_MIN_RATE << i)
			return names[i];
	return "an unknown speed";
}

/* A card that is on the line cannot listen at other settings, and an old driver never can. */
static int find_line(struct fip_device *device, struct findings *findings)
{
	const struct fip_arcnet_diagnosis *diagnosis = &findings->diagnosis;
	int err;

	if (diagnosis->token) {
		findings->line.bit_rate = findings->settings.bit_rate;
		findings->line.line_code = findings->status.line_code;
		return 0;
	}
	if (diagnosis->finding != FIP_ARCNET_FOUND_NOISE &&
	    diagnosis->finding != FIP_ARCNET_FOUND_NO_ID)
		return 0;
	err = fip_arcnet_find_line(device, &findings->line);
	return err == -EBUSY || err == -ENOTTY ? 0 : err;
}

static void add_advice(json_object *record, const struct findings *findings)
{
	const struct fip_arcnet_line *line = &findings->line;
	const char *code = fip_arcnet_line_code_name(line->line_code);
	bool is_noise = findings->diagnosis.finding == FIP_ARCNET_FOUND_NOISE;
	const char *first = is_noise ? "" : findings->diagnosis.advice;
	char advice[ADVICE_SIZE];

	if (line->bit_rate && !findings->diagnosis.token)
		snprintf(advice, sizeof(advice),
			 "%s%sThe ring runs at %s with %s code. Write 'speed = %s' and 'line_code = %s' in [arcnet], or 'speed = auto'.",
			 first, *first ? " " : "", speed_name(line->bit_rate), code,
			 speed_name(line->bit_rate), code);
	else if (is_noise && line->highest_tried && !(line->flags & FIP_ARCNET_LINE_IS_SILENT))
		snprintf(advice, sizeof(advice), "No speed from %s to %s has tokens. %s",
			 speed_name(line->lowest_tried), speed_name(line->highest_tried),
			 line->highest_tried < findings->status.highest_rate ?
			 untried : impossible);
	else
		snprintf(advice, sizeof(advice), "%s", findings->diagnosis.advice);
	add_string(record, "advice", advice);
}

static json_object *findings_to_json(const struct findings *findings)
{
	const struct fip_arcnet_diagnosis *diagnosis = &findings->diagnosis;
	const struct fip_arcnet_line *line = &findings->line;
	json_object *record = json_object_new_object();

	add_string(record, "diagnosis", diagnosis->summary);
	add_advice(record, findings);
	add_ring_status(record, &findings->status);
	add_bool(record, "on_line", diagnosis->on_line);
	add_bool(record, "activity", diagnosis->activity);
	add_bool(record, "token_seen", diagnosis->token);
	add_uint(record, "own_reconfigurations", findings->status.own_reconfigurations);
	if (line->bit_rate)
		add_uint(record, "ring_bit_rate", line->bit_rate);
	else
		add_string(record, "ring_bit_rate", NULL);
	add_string(record, "ring_line_code",
		   line->bit_rate ? fip_arcnet_line_code_name(line->line_code) : NULL);
	return record;
}

static int diagnose(struct invocation *call)
{
	struct findings findings = {};
	struct fip_device *device;
	int exit_status, err;

	exit_status = open_device(call, FIP_KIND_ARCNET, 0, &device);
	if (exit_status)
		return exit_status;
	err = fip_arcnet_diagnose(device, &findings.diagnosis) ?:
	      fip_arcnet_get_status(device, &findings.status) ?:
	      fip_arcnet_get_settings(device, &findings.settings) ?: find_line(device, &findings);
	if (err)
		exit_status = report_failure(err);
	else
		print_record(call, findings_to_json(&findings));
	fip_close(device);
	return exit_status;
}

const struct command arc_diag_command = {
	.verb = "diag",
	.arguments = "DEVICE",
	.summary = "Watch the line, find the ring's speed, and say what is wrong",
	.details = "Never transmits. The exit status is 0 whatever it finds.",
	.min_args = 1,
	.max_args = 1,
	.run = diagnose,
};
