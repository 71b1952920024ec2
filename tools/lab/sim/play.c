// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl play: keeping cues, and running them at their times. */
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "device/array.h"
#include "sim/play.h"
#include "sim/setting.h"
#include "sim/transfer.h"

#define DEFAULT_DELAY		(20 * MSEC)
#define BUSY_RETRY		(100 * USEC)
/* This holds the longest ARCNET packet, with a word for each byte or one for all. */
#define MAX_COMMAND_SIZE	2048
#define MAX_COMMAND_WORDS	8

struct command {
	struct part *part;
	char text[MAX_COMMAND_SIZE];
};

size_t play_max_cues = 20000000;

uint32_t cue_data(struct track *track, const void *data, size_t size)
{
	struct play *play = track->play;
	size_t offset = play->store_size, end = offset + ((size + 7) & ~7UL);
	char *store = play->store;

	if (end > play->store_room) {
		store = end <= TRANSFER_MAX_SIZE ? realloc(store, 2 * end) : NULL;
		if (!store) {
			play->failure = "out of memory";
			return 0;
		}
		play->store = store;
		play->store_room = 2 * end;
	}
	memcpy(store + offset, data, size);
	play->store_size = end;
	return offset;
}

void add_cue(struct track *track, int64_t time, cue_fn *run, uint32_t data)
{
	struct play *play = track->play;
	struct cue *cue;

	if (play->num_cues >= play_max_cues)
		play->failure = "it has more than 20 million inputs; play a part of it";
	if (play->failure)
		return;
	cue = fip_array_append(play->cues, play->num_cues);
	if (cue)
		*cue = (struct cue){ time, run, data, play->num_cues, track };
	else
		play->failure = "out of memory";
}

void remark(struct track *track, const char *format, ...)
{
	struct remark *entry = track->play->remarks, *last = entry + PLAY_MAX_REMARKS - 1;
	char text[PLAY_REMARK_SIZE];
	int length = snprintf(text, sizeof(text), "%s: ", track->name);
	va_list args;

	va_start(args, format);
	vsnprintf(text + length, sizeof(text) - length, format, args);
	va_end(args);
	/* Parts of it come from the file, and it goes to a terminal. */
	for (char *next = text; *next; next++)
		if ((unsigned char)*next < ' ' || (unsigned char)*next > '~')
			*next = '?';

	while (entry < last && entry->count && strcmp(entry->text, text) != 0)
		entry++;
	snprintf(entry->text, sizeof(entry->text), "%s", entry < last ? text : "other things");
	entry->count++;
}

static void print_remarks(struct play *play, struct call *call)
{
	for (struct remark *entry = play->remarks;
	     entry < play->remarks + PLAY_MAX_REMARKS && entry->count; entry++) {
		fprintf(call->err, "labctl: cannot reproduce: %s", entry->text);
		if (entry->count > 1)
			fprintf(call->err, " (%" PRIu64 " times)", entry->count);
		fputc('\n', call->err);
		entry->count = 0;
	}
}

static void run_command(struct track *track, const void *data)
{
	char text[MAX_COMMAND_SIZE], *words[MAX_COMMAND_WORDS], *rest = text, *output = NULL;
	struct call call = { .argc = 1, .argv = words };
	struct part *part;
	size_t size;

	memcpy(&part, data, sizeof(void *));
	snprintf(text, sizeof(text), "%s", (const char *)data + offsetof(struct command, text));
	words[0] = part->name;
	while (rest && call.argc < MAX_COMMAND_WORDS)
		words[call.argc++] = strsep(&rest, " ");
	call.out = open_memstream(&output, &size);
	call.err = call.out;
	if (!call.out)
		return;
	if (rig_command(track->play->rig, &call) && !fflush(call.out))
		remark(track, "'%s %s' failed: %.*s", part->name, words[1],
		       (int)strcspn(output, "\n"), output);
	fclose(call.out);
	call_release(&call);
	free(output);
}

void cue_command(struct track *track, struct part *part, int64_t time, const char *format, ...)
{
	struct command command;
	va_list args;

	command.part = part;
	va_start(args, format);
	vsnprintf(command.text, sizeof(command.text), format, args);
	va_end(args);
	add_cue(track, time, run_command,
		cue_data(track, &command,
			 offsetof(struct command, text) + strlen(command.text) + 1));
}

static void stop_tracks(struct play *play)
{
	sim_timer_stop(&play->timer);
	for (struct track *track = play->tracks; track < play->tracks + play->num_tracks; track++) {
		if (track->state && track->part->type->replayer->stop)
			track->part->type->replayer->stop(track);
		free(track->state);
		track->state = NULL;
	}
	free(play->cues);
	free(play->store);
	play->cues = NULL;
	play->store = NULL;
	play->is_over = true;
}

static void free_play(struct play *play)
{
	if (play)
		stop_tracks(play);
	free(play);
}

void play_discard(struct fiplab_rig *rig)
{
	free_play(rig->play);
	rig->play = NULL;
}

/* A time before the command itself gives the start of the clock. */
static uint64_t rig_time(const struct play *play, int64_t time)
{
	return time < -(int64_t)play->delay ? 0 : play->origin + time;
}

static bool is_busy(const struct play *play)
{
	for (size_t i = 0; i < play->num_tracks; i++) {
		const struct track *track = &play->tracks[i];

		if (track->state && track->part->type->replayer->is_busy &&
		    track->part->type->replayer->is_busy(track))
			return true;
	}
	return false;
}

static void run_cues(void *context)
{
	struct play *play = context;
	uint64_t now = play->rig->clock.now;

	for (; play->next < play->num_cues; play->next++) {
		const struct cue *cue = &play->cues[play->next];

		if (rig_time(play, cue->time) > now) {
			sim_timer_at(&play->timer, rig_time(play, cue->time));
			return;
		}
		if (cue->run)
			cue->run(cue->track, play->store + cue->data);
	}
	if (rig_time(play, play->end) > now)
		sim_timer_at(&play->timer, rig_time(play, play->end));
	else if (is_busy(play))
		sim_timer_after(&play->timer, BUSY_RETRY);
	else
		stop_tracks(play);
}

static int compare_cues(const void *first, const void *second)
{
	const struct cue *a = first, *b = second;

	if (a->time != b->time)
		return a->time < b->time ? -1 : 1;
	return (a->order > b->order) - (a->order < b->order);
}

static int check_options(struct fiplab_rig *rig, struct call *call, uint64_t *delay)
{
	for (int i = 1; i < call->argc; i++) {
		const char *value = strchr(call->argv[i], '=');
		const struct part *part = value ? rig_find_part(rig, value + 1) : NULL;

		if (!value)
			return call_bad_usage(call, "'%s' is neither delay=TIME nor DEVICE=PART",
					      call->argv[i]);
		if (setting_value(call->argv[i], "delay")) {
			if (!call_parse_duration(call, value + 1, delay))
				return CALL_BAD_USAGE;
		} else if (!part || !part->type->replayer) {
			return call_bad_usage(call, "the rig has no card '%s'", value + 1);
		}
	}
	return CALL_DONE;
}

static void start(struct play *play, struct call *call)
{
	struct fiplab_rig *rig = play->rig;

	qsort(play->cues, play->num_cues, sizeof(*play->cues), compare_cues);
	play->call = NULL;
	play->origin = rig->clock.now + play->delay;
	play_discard(rig);
	rig->play = play;
	call_print_counter(call, "start_ns", play->origin);
	call_print_counter(call, "duration_ns", play->end);
	run_cues(play);
	print_remarks(play, call);
	call->lasts = REPLY_LASTS;
}

static int load(struct fiplab_rig *rig, struct call *call)
{
	uint64_t delay = DEFAULT_DELAY;
	const struct call_file *file;
	struct play *play;
	int status = check_options(rig, call, &delay);

	if (status)
		return status;
	if (rig->play && !rig->play->is_over)
		return call_fail(call, "a file is playing already; 'labctl play --stop' ends it");
	file = call_read_file(call, call->argv[0]);
	if (!file)
		return CALL_FAILED;
	play = calloc(1, sizeof(*play));
	if (!play)
		return call_fail(call, "out of memory");
	play->rig = rig;
	play->call = call;
	play->delay = delay;
	sim_timer_init(&play->timer, &rig->clock, run_cues, play);

	status = play_read(play, file);
	if (!status && !play->cues) {
		print_remarks(play, call);
		status = call_fail(call, "%s has no input to play", call->argv[0]);
	}
	if (!status && play->cues)
		start(play, call);
	else
		free_play(play);
	return status;
}

int play_command(struct fiplab_rig *rig, struct call *call)
{
	if (!strcmp(call->argv[0], "--stop")) {
		play_discard(rig);
		return CALL_DONE;
	}
	if (!call->follows_up)
		return load(rig, call);
	if (!rig->play)
		return call_fail(call, "playing was stopped");
	if (rig->play->is_over)
		print_remarks(rig->play, call);
	else
		call->lasts = REPLY_LASTS;
	return CALL_DONE;
}
