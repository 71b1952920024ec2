// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl play: reading a log of "fipctl --json monitor", or a recording. */
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>

#include "sim/card.h"
#include "sim/play.h"
#include "sim/setting.h"

/* The longest that a file may last is a year, and a stamp of pcap's ends in 2106. */
#define MAX_LENGTH	(365LL * 86400 * (int64_t)SEC)
#define MAX_STAMP	(1LL << 62)
/* A log that was started again goes on after so long. */
#define RESTART_PAUSE	((int64_t)SEC)

/**
 * struct reader - how far a log has been read
 * @play: takes its cues
 * @origin: is the stamp that stands for the time 0, in this run
 * @run: counts from 1 the times that the log was started, and is 0 before its first record
 */
struct reader {
	struct play *play;
	int64_t origin;
	unsigned int run;
};

const char *record_word(json_object *record, const char *key)
{
	json_object *value = json_object_object_get(record, key);

	return json_object_is_type(value, json_type_string) ? json_object_get_string(value) : "";
}

int64_t record_number(json_object *record, const char *key, int64_t max)
{
	json_object *value = json_object_object_get(record, key);
	int64_t number;

	if (!json_object_is_type(value, json_type_int))
		return -1;
	number = json_object_get_int64(value);
	return number >= 0 && number <= max ? number : -1;
}

json_object *record_item(json_object *record, const char *key, size_t index)
{
	json_object *list = json_object_object_get(record, key);

	return json_object_is_type(list, json_type_array) ? json_object_array_get_idx(list, index) :
							    NULL;
}

bool record_lists(json_object *record, const char *key, const char *word)
{
	json_object *item;

	for (size_t i = 0; (item = record_item(record, key, i)); i++)
		if (!strcmp(json_object_get_string(item), word))
			return true;
	return false;
}

int record_bytes(struct track *track, json_object *record, uint8_t *bytes, size_t capacity)
{
	const char *text = record_word(record, "data");
	int length = *text ? fip_parse_bytes(&text, 1, bytes, capacity) : 0;

	if (length < 0)
		remark(track, "data that is not hex, or too long");
	return length < 0 ? -1 : length;
}

static bool suits(const struct part *part, const char *kind)
{
	return part && part->type->replayer &&
	       !strcmp(fip_kind_name(part->type->replayer->kind), kind);
}

static bool is_taken(const struct play *play, const struct part *part)
{
	for (size_t i = 0; i < play->num_tracks; i++)
		if (play->tracks[i].part == part)
			return true;
	return false;
}

/* Drivers number the cards of a kind in the order of the rig. */
static struct part *part_for(struct play *play, const char *device, const char *kind)
{
	unsigned long number = strtoul(device + strcspn(device, "0123456789"), NULL, 10);
	struct part *part;

	for (int i = 1; i < play->call->argc; i++) {
		const char *name = setting_value(play->call->argv[i], device);

		if (name)
			return rig_find_part(play->rig, name);
	}
	rig_for_each_part(part, play->rig)
		if (suits(part, kind) && !number--)
			return part;
	return NULL;
}

static struct track *add_track(struct play *play, const char *name, struct part *part)
{
	struct track *track = &play->tracks[play->num_tracks];

	if (play->num_tracks == PLAY_MAX_TRACKS) {
		play->failure = "it has more than 64 devices";
		return NULL;
	}
	*track = (struct track){ .play = play, .part = part };
	snprintf(track->name, sizeof(track->name), "%s", name);
	if (part) {
		track->state = calloc(1, part->type->replayer->state_size);
		if (!track->state) {
			play->failure = "out of memory";
			return NULL;
		}
	}
	play->num_tracks++;
	return track;
}

static struct track *track_of(struct play *play, const char *device, const char *kind)
{
	struct track *track;
	struct part *part;

	for (track = play->tracks; track < play->tracks + play->num_tracks; track++)
		if (!strncmp(track->name, device, sizeof(track->name) - 1))
			return track;
	part = part_for(play, device, kind);
	track = add_track(play, device, suits(part, kind) && !is_taken(play, part) ? part : NULL);
	if (track && !track->part)
		remark(track, "anything, since the rig has no card for it; try DEVICE=PART");
	return track;
}

static void advance(struct play *play, int64_t time)
{
	if (time > MAX_LENGTH || time < -MAX_LENGTH)
		play->failure = "it spans more than a year";
	play->now = time;
	if (time > play->end)
		play->end = time;
}

/* The second channel of a card is a part too, but goes in and out with the first. */
static void read_common_event(struct track *track, const char *event, json_object *record)
{
	bool is_removed = !strcmp(event, "removed");

	if (!strcmp(event, "gap"))
		remark(track, "what happened in a gap of the log, which plays as silence");
	if (!strcmp(event, "state") && !strcmp(record_word(record, "state"), "failed"))
		remark(track, "a failure of the board itself");
	if (!part_takes_slot(track->part) || is_removed == track->is_pulled ||
	    (!is_removed && strcmp(event, "added") != 0))
		return;
	track->is_pulled = is_removed;
	cue_command(track, track->part, track->play->now, is_removed ? "pull" : "plug");
	if (is_removed)
		remark(track,
		       "the exact time at which the card left; the log has when it was noticed");
	else
		remark(track, "the card's return; it is plugged in, but nothing rescans the bus");
}

static bool read_record(struct reader *reader, json_object *record)
{
	const char *event = record_word(record, "event"), *kind = record_word(record, "kind");
	int64_t stamp = record_number(record, "timestamp_ns", MAX_STAMP);
	const char *device = record_word(record, "device");
	struct play *play = reader->play;
	struct track *track;

	if (!*event || !*kind || !*device || stamp < 0)
		return false;
	track = track_of(play, device, kind);
	if (!track)
		return true;
	if (!reader->run) {
		reader->run++;
		reader->origin = stamp;
	} else if (track->run == reader->run && !strcmp(event, "snapshot") &&
		   !strcmp(record_word(record, "cause"), "start")) {
		remark(track, "the time in which the log was not running, which plays as 1 s");
		reader->run++;
		reader->origin = stamp - play->end - RESTART_PAUSE;
	}
	track->run = reader->run;
	advance(play, stamp - reader->origin);
	if (track->part && !play->failure) {
		read_common_event(track, event, record);
		track->part->type->replayer->read_record(track, event, record);
	}
	return true;
}

/* Lines without a record are fipctl's messages or the journal's. So is what precedes a record. */
static int read_log(struct play *play, const struct call_file *file)
{
	const char *line = file->data, *end = line + file->size, *next, *start;
	json_tokener *tokener = json_tokener_new();
	struct reader reader = { .play = play };
	size_t bad_lines = 0, first_bad = 0;
	json_object *record;

	if (!tokener)
		return call_fail(play->call, "out of memory");
	for (size_t number = 1; line < end && !play->failure; number++, line = next + 1) {
		next = memchr(line, '\n', end - line) ?: end;
		start = memchr(line, '{', next - line);
		if (!start)
			continue;
		json_tokener_reset(tokener);
		record = json_tokener_parse_ex(tokener, start, (int)(next - start));
		if ((!record || !read_record(&reader, record)) && !bad_lines++)
			first_bad = number;
		start += json_tokener_get_parse_end(tokener);
		if (record && memchr(start, '{', next - start) && !bad_lines++)
			first_bad = number;
		json_object_put(record);
	}
	json_tokener_free(tokener);
	if (!reader.run && !play->failure)
		return call_bad_usage(play->call,
				      "%s is neither pcap nor a log of 'fipctl --json monitor'; 'fipctl analyze' says why",
				      file->name);
	if (bad_lines)
		fprintf(play->call->err,
			"labctl: cannot reproduce: line %zu and %zu more, which are cut short or damaged\n",
			first_bad, bad_lines - 1);
	return CALL_DONE;
}

/* It plays on the bus of the card that an argument names, or else of the first that can. */
static struct track *track_for_recording(struct play *play, int link_type)
{
	struct part *part;

	for (int i = 1; i < play->call->argc; i++) {
		part = rig_find_part(play->rig, setting_value(play->call->argv[i], "wire") ?: "");
		if (part && part->type->replayer->link_type == link_type)
			return add_track(play, part->name, part);
	}
	rig_for_each_part(part, play->rig)
		if (part->type->replayer && part->type->replayer->link_type == link_type)
			return add_track(play, part->name, part);
	return NULL;
}

static int read_frames(struct track *track, pcap_t *pcap, const char *name)
{
	struct play *play = track->play;
	int64_t origin = 0, stamp;

	for (size_t number = 1; !play->failure; number++) {
		const char *problem = NULL;
		struct pcap_pkthdr *header;
		const uint8_t *bytes;
		int result = pcap_next_ex(pcap, &header, &bytes);

		if (result == PCAP_ERROR_BREAK)
			break;
		if (result == 1 ? !header->len : feof(pcap_file(pcap))) {
			remark(track, "frame %zu, in which the file is cut short", number);
			break;
		}
		if (result != 1)
			problem = pcap_geterr(pcap);
		else if (header->caplen < header->len)
			problem = "it was not captured whole";
		if (!problem) {
			stamp = (int64_t)((uint32_t)header->ts.tv_sec * SEC +
					  (uint32_t)header->ts.tv_usec);
			origin = number == 1 ? stamp : origin;
			advance(play, stamp - origin);
			problem = track->part->type->replayer->read_frame(track, bytes,
									  header->caplen);
		}
		if (problem)
			return call_bad_usage(play->call, "%s: frame %zu: %s", name, number,
					      problem);
	}
	return CALL_DONE;
}

static int read_recording(struct play *play, pcap_t *pcap, const char *name)
{
	int link_type = pcap_datalink(pcap);
	struct track *track = link_type ? track_for_recording(play, link_type) : NULL;

	if (track)
		return read_frames(track, pcap, name);
	if (link_type == DLT_ARCNET_LINUX || link_type == DLT_ARCNET)
		return call_bad_usage(play->call, "%s is of ARCNET; use 'labctl SEGMENT play'",
				      name);
	return call_bad_usage(play->call, "%s: no card of the rig can play link type %d", name,
			      link_type);
}

int play_read(struct play *play, const struct call_file *file)
{
	FILE *stream = file->size ? fmemopen(file->data, file->size, "r") : NULL;
	char error[PCAP_ERRBUF_SIZE];
	pcap_t *pcap = NULL;
	int status;

	if (stream)
		pcap = pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO,
								error);
	if (pcap) {
		status = read_recording(play, pcap, file->name);
		pcap_close(pcap);
	} else {
		if (stream)
			fclose(stream);
		status = read_log(play, file);
	}

	for (size_t i = 0; i < play->num_tracks && !status; i++)
		if (play->tracks[i].part && play->tracks[i].part->type->replayer->finish)
			play->tracks[i].part->type->replayer->finish(&play->tracks[i]);
	if (!status && play->failure)
		return call_bad_usage(play->call, "cannot play %s: %s", file->name, play->failure);
	return status;
}
