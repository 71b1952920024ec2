/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * labctl play. The whole file is turned into cues before the first is run, so a file that is
 * refused has changed nothing. Times are nanoseconds from the file's first record.
 */
#ifndef LAB_PLAY_H
#define LAB_PLAY_H

#include <json-c/json.h>

#include <fip.h>

#include "sim/rig.h"

#define PLAY_MAX_TRACKS		64
#define PLAY_MAX_REMARKS	32
#define PLAY_REMARK_SIZE	200
/* The time of a cue that sets the stage, before the delay. */
#define PLAY_AT_ONCE		INT64_MIN

struct play;
struct track;

/**
 * struct replayer - how the inputs of one type of card are played
 * @kind: is that of its devices
 * @link_type: is the DLT_ value of the recordings that it plays, or 0
 * @state_size: is the size of a track's state
 * @read_record: turns a line of a log, whose time is play->now, into cues
 * @read_frame: likewise for a recording. Returns NULL, or what is wrong with the frame
 * @finish: optional; is called when all is read
 * @is_busy: optional; tells that its last cue is still under way
 * @stop: optional; gives back what its cues have taken over, and frees what it holds
 */
struct replayer {
	enum fip_kind kind;
	int link_type;
	size_t state_size;
	void (*read_record)(struct track *track, const char *event, json_object *record);
	const char *(*read_frame)(struct track *track, const uint8_t *bytes, size_t length);
	void (*finish)(struct track *track);
	bool (*is_busy)(const struct track *track);
	void (*stop)(struct track *track);
};

/**
 * struct track - a device of the log
 * @play: is what it is part of
 * @name: is the device's
 * @part: stands for it in the rig, or is NULL if nothing does
 * @run: is the latest run of the log in which it appeared
 * @is_pulled: tells that its card is out, after the cues so far
 * @state: belongs to the part's replayer, and starts zeroed
 */
struct track {
	struct play *play;
	char name[FIP_NAME_SIZE];
	struct part *part;
	unsigned int run;
	bool is_pulled;
	void *state;
};

typedef void cue_fn(struct track *track, const void *data);

/* @data is an offset into play->store. A @run of NULL does nothing. */
struct cue {
	int64_t time;
	cue_fn *run;
	uint32_t data;
	uint32_t order;
	struct track *track;
};

/**
 * struct play - a file that is being read or played
 * @rig: plays it
 * @call: is the command, while the file is read
 * @now: is the time of the present record
 * @end: is the latest of any
 * @delay: is the time from the command to the first record. A replayer may lengthen it
 * @failure: is why the file cannot be played after all, or NULL
 * @tracks: are in the order of their appearance
 * @num_tracks: is their number
 * @cues: are sorted by time once all is read
 * @num_cues: is their number
 * @next: is the first that has not run
 * @store: has the cues' data
 * @store_size: is how much of it is used
 * @store_room: is its size
 * @remarks: say what is not reproduced, and have not been printed yet
 * @origin: is the rig's time for the first record
 * @timer: runs the cues
 * @is_over: tells that the last has run
 */
struct play {
	struct fiplab_rig *rig;
	struct call *call;
	int64_t now;
	int64_t end;
	uint64_t delay;
	const char *failure;
	struct track tracks[PLAY_MAX_TRACKS];
	size_t num_tracks;
	struct cue *cues;
	size_t num_cues;
	size_t next;
	char *store;
	size_t store_size;
	size_t store_room;
	struct remark {
		char text[PLAY_REMARK_SIZE];
		uint64_t count;
	} remarks[PLAY_MAX_REMARKS];
	uint64_t origin;
	struct sim_timer timer;
	bool is_over;
};

/* The most cues that a file may make. A fuzz target lowers it. */
extern size_t play_max_cues;

/* play.c */
int play_command(struct fiplab_rig *rig, struct call *call);
void play_discard(struct fiplab_rig *rig);

/* Copies data for any number of cues. What fails here or below sets play->failure. */
uint32_t cue_data(struct track *track, const void *data, size_t size);
void add_cue(struct track *track, int64_t time, cue_fn *run, uint32_t data);
/* A cue that is "labctl PART" and the words that the format gives. */
void cue_command(struct track *track, struct part *part, int64_t time, const char *format, ...)
	__printf(4, 5);
/* Tells the user that something is not reproduced, or not exactly. Equal texts are counted. */
void remark(struct track *track, const char *format, ...) __printf(2, 3);

/* play_file.c: returns a CALL_ status. */
int play_read(struct play *play, const struct call_file *file);

/* These read what a record may lack, or have with the wrong type. They then give "", -1 or NULL. */
const char *record_word(json_object *record, const char *key);
int64_t record_number(json_object *record, const char *key, int64_t max);
json_object *record_item(json_object *record, const char *key, size_t index);
bool record_lists(json_object *record, const char *key, const char *word);
/* Reads "data". Returns the number of bytes, or makes a remark and returns -1. */
int record_bytes(struct track *track, json_object *record, uint8_t *bytes, size_t capacity);

#endif
