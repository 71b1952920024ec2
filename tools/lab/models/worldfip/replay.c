// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl play: what a station's log or a recording shows of the bus becomes transactions. */
#include <pcap/dlt.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "sim/play.h"
#include "stand_in.h"

#define IDENTIFIERS		0x10000
/* A MICROFIP's messages go with this variable of its own. */
#define MESSAGE_CHANNEL		0x0600
/* Two stations that log one transaction stamp it less than this apart. */
#define SAME_TRANSACTION	(500 * USEC)

#define RECORD_HEADER_SIZE	4
#define RECORD_NFC		0x01
#define RECORD_GARBLED		0x02
#define RECORD_LOST		0x04
#define RECORD_PADDING		0x08
#define RECORD_REBUILT		0x10

/* The cyclic events of a log. */
enum cyclic { RECEIVED, SENT, SYNC, CYCLICS };

/**
 * struct station_state - a track's state
 * @signal: is that of the bus in the file
 * @has_signal: tells whether the file has said so yet
 * @has_begun: tells that the track has a cue to take over the bus
 * @is_faulty: is the state of each medium
 * @logged: has, for each cyclic event and identifier, the latest that the log had
 * @open: is the transaction of a recording that is being read
 * @opened_at: is when that began
 * @stand_in: plays the bus, if this is the first track on it
 * @asked: has, there too, who last asked for each identifier, and when
 */
struct station_state {
	struct wf_signal signal;
	bool has_signal;
	bool has_begun;
	bool is_faulty[FIP_NUM_MEDIA];
	struct logged {
		bool is_known;
		uint32_t data;
		int64_t time;
	} logged[CYCLICS][IDENTIFIERS];
	struct wf_transaction open;
	int64_t opened_at;
	struct wf_stand_in *stand_in;
	struct asked {
		const struct track *track;
		uint64_t time;
	} asked[IDENTIFIERS];
};

static struct station_state *leader_of(const struct track *track)
{
	const struct track *first = track->play->tracks;

	while (!first->part || first->part->type != &microfip_card_type ||
	       wf_wire_of_card(first->part) != wf_wire_of_card(track->part))
		first++;
	return first->state;
}

static void take_over(struct track *track, const void *data)
{
	struct station_state *leader = leader_of(track);

	if (!leader->stand_in)
		leader->stand_in = wf_stand_in_begin(track->part);
}

static void run_transaction(struct track *track, const void *data)
{
	struct station_state *leader = leader_of(track);

	take_over(track, NULL);
	if (!leader->stand_in || !wf_stand_in_run(leader->stand_in, data))
		remark(track, "the time of a transaction, since the wire was still busy");
}

/* One transaction can be several events: of two stations, or a value with its sync. */
static void run_logged(struct track *track, const void *data)
{
	const uint8_t *question = (const uint8_t *)data + offsetof(struct wf_transaction, bytes);
	struct asked *asked = &leader_of(track)->asked[wf_get16(question + 1)];
	const struct wf_transaction *transaction = data;
	uint64_t now = track->part->clock->now;

	if (asked->track && now - asked->time < SAME_TRANSACTION +
	    wf_frame_time(transaction->signal, WF_FRAME_OVERHEAD + 2) &&
	    (asked->track != track || !transaction->answer_length))
		return;
	*asked = (struct asked){ track, now };
	run_transaction(track, data);
}

static struct wf_signal signal_of(const struct track *track)
{
	const struct station_state *station = track->state;

	return station->has_signal ? station->signal : wf_wire_of_card(track->part)->signal;
}

static void begin(struct wf_transaction *transaction, struct wf_signal signal, uint8_t control,
		  uint16_t identifier)
{
	struct wf_frame frame;
	uint8_t field[2];

	wf_put16(field, identifier);
	wf_frame_build(&frame, control, field, sizeof(field));
	transaction->signal = signal;
	transaction->turnaround = wf_usual_turnaround(signal.speed);
	transaction->question_length = frame.length;
	transaction->answer_length = 0;
	memcpy(transaction->bytes, frame.bytes, frame.length);
}

static void set_answer(struct wf_transaction *transaction, const struct wf_frame *frame)
{
	transaction->answer_length = frame->length;
	memcpy(transaction->bytes + transaction->question_length, frame->bytes, frame->length);
}

static uint32_t keep(struct track *track, const struct wf_transaction *transaction)
{
	return cue_data(track, transaction, offsetof(struct wf_transaction, bytes) +
			transaction->question_length + transaction->answer_length);
}

/* A station stamps an event when its frame has ended. */
static int64_t start_of(const struct track *track, const struct wf_transaction *transaction)
{
	uint64_t length = wf_frame_time(transaction->signal, transaction->question_length);

	if (transaction->answer_length)
		length += transaction->turnaround +
			  wf_frame_time(transaction->signal, transaction->answer_length);
	return track->play->now - (int64_t)length;
}

/* The repeats that the log left out had the value of the record before, and came evenly. */
static void add_cyclic(struct track *track, struct logged *last, int64_t time, uint32_t data,
		       int64_t repeats)
{
	double step = (double)(time - last->time) / (double)(repeats > 0 ? repeats + 1 : 1);

	for (int64_t i = 1; i <= repeats && last->is_known && !track->play->failure; i++)
		add_cue(track, last->time + (int64_t)(step * (double)i), run_logged, last->data);
	add_cue(track, time, run_logged, data);
	*last = (struct logged){ true, data, time };
}

static void read_cyclic(struct track *track, enum cyclic cyclic, json_object *record)
{
	int64_t identifier = record_number(record, "id", UINT16_MAX), time;
	uint8_t data[WF_MAX_PDU - WF_PDU_HEADER - 1], pdu[WF_MAX_PDU];
	int length = cyclic == RECEIVED ? record_bytes(track, record, data, sizeof(data)) : 0;
	struct station_state *station = track->state;
	struct wf_transaction transaction;
	struct wf_frame answer;

	if (identifier < 0 || length < 0)
		return;
	begin(&transaction, signal_of(track), WF_ID_DAT, identifier);
	if (length) {
		wf_frame_build(&answer, WF_RP_DAT, pdu,
			       wf_pdu_build(pdu, data, length, WF_MPS_GOOD));
		set_answer(&transaction, &answer);
	}
	/* A bare question comes a little late, so that one with its value goes first. */
	time = start_of(track, &transaction) + (length ? 0 : (int64_t)SAME_TRANSACTION / 4);
	add_cyclic(track, &station->logged[cyclic][identifier], time, keep(track, &transaction),
		   record_number(record, "repeats", UINT32_MAX));
}

static void put_address(uint8_t *bytes, json_object *record, const char *key, const char *segment)
{
	wf_put16(bytes, record_number(record, key, UINT16_MAX));
	bytes[2] = record_number(record, segment, UINT8_MAX) & FIP_SEGMENT_MAX;
}

/* If the sender is a card of the rig, it takes the turn itself, so nothing arrives twice. */
static void read_message(struct track *track, bool is_incoming, json_object *record)
{
	const char *outcome = record_word(record, "outcome");
	struct wf_transaction transaction;
	uint8_t field[WF_MAX_FIELD];
	struct wf_frame answer;
	int length;

	if (!is_incoming && strcmp(outcome, "sent") != 0) {
		remark(track, "the outcome '%.20s' of a message; all are acknowledged", outcome);
		return;
	}
	length = record_bytes(track, record, field + WF_MESSAGE_HEADER,
			      sizeof(field) - WF_MESSAGE_HEADER);
	if (length < 0)
		return;
	put_address(field, record, "destination", "destination_segment");
	put_address(field + WF_ADDRESS_SIZE, record, "source", "source_segment");
	begin(&transaction, signal_of(track), WF_ID_MSG, MESSAGE_CHANNEL | field[4]);
	wf_frame_build(&answer, WF_RP_MSG_NOACK, field, WF_MESSAGE_HEADER + length);
	if (is_incoming)
		set_answer(&transaction, &answer);
	/* Every station logs a broadcast, and one is enough to send it again. */
	if (wf_get16(field) != WF_BROADCAST || leader_of(track) == track->state)
		add_cue(track, start_of(track, &transaction), run_transaction,
			keep(track, &transaction));
}

static void read_line_errors(struct track *track)
{
	struct wf_transaction transaction;

	begin(&transaction, signal_of(track), WF_ID_DAT, 0);
	transaction.bytes[transaction.question_length - 1] ^= 1;
	add_cue(track, start_of(track, &transaction), run_transaction, keep(track, &transaction));
	remark(track, "how many frames were damaged; each report plays as one");
}

static void read_media(struct track *track, json_object *record)
{
	struct station_state *station = track->state;

	for (int i = 0; i < FIP_NUM_MEDIA; i++) {
		bool is_faulty = !strcmp(record_word(record, i ? "medium2" : "medium1"), "fault");

		if (is_faulty && !station->is_faulty[i])
			cue_command(track, track->part, track->play->now, "line watchdog %d",
				    i + 1);
		station->is_faulty[i] = is_faulty;
	}
}

/* A station that was at work and heard nothing had a silent bus, which is played too. */
static void read_snapshot(struct track *track, json_object *record)
{
	int64_t rate = record_number(record, "bit_rate", UINT32_MAX);
	struct station_state *station = track->state;

	read_media(track, record);
	if (rate < 0 || !wf_speed_of_rate(rate, &station->signal.speed))
		return;
	station->signal.framing = strcmp(record_word(record, "framing"), "nfc") ? WF_IEC : WF_NFC;
	station->has_signal = true;
	if (!station->has_begun)
		add_cue(track, track->play->now, take_over, cue_data(track, "", 1));
	station->has_begun = true;
}

static void read_record(struct track *track, const char *event, json_object *record)
{
	if (!strcmp(event, "received"))
		read_cyclic(track, RECEIVED, record);
	else if (!strcmp(event, "sent"))
		read_cyclic(track, SENT, record);
	else if (!strcmp(event, "sync"))
		read_cyclic(track, SYNC, record);
	else if (!strcmp(event, "message_received") || !strcmp(event, "message_done"))
		read_message(track, !strcmp(event, "message_received"), record);
	else if (!strcmp(event, "line_errors"))
		read_line_errors(track);
	else if (!strcmp(event, "media"))
		read_media(track, record);
	else if (!strcmp(event, "snapshot"))
		read_snapshot(track, record);
	else if (!strcmp(event, "overrun"))
		remark(track, "a message that the station turned away, which the log lacks");
}

static void close_transaction(struct track *track)
{
	struct station_state *station = track->state;

	if (station->open.question_length)
		add_cue(track, station->opened_at, run_transaction, keep(track, &station->open));
	station->open.question_length = 0;
}

static void open_transaction(struct track *track, const struct wf_frame *question)
{
	struct station_state *station = track->state;

	close_transaction(track);
	begin(&station->open, station->signal, 0, 0);
	station->open.question_length = question->length;
	memcpy(station->open.bytes, question->bytes, question->length);
	station->opened_at = track->play->now;
}

/* Acknowledgements and RP_FIN are left to the stand-in. Of a message's tries, the last counts. */
static void read_answer(struct track *track, const struct wf_frame *frame, bool is_rebuilt)
{
	unsigned int type = wf_frame_type(frame);
	bool is_message = (type == WF_RP_MSG_ACK || type == WF_RP_MSG_NOACK) &&
			  wf_field_length(frame) >= WF_MESSAGE_HEADER;
	struct station_state *station = track->state;
	struct wf_transaction *open = &station->open;
	int64_t gap;

	if (is_message && is_rebuilt) {
		close_transaction(track);
		begin(open, station->signal, WF_ID_MSG, MESSAGE_CHANNEL | wf_field(frame)[4]);
		station->opened_at = track->play->now;
	}
	if (!open->question_length || (open->answer_length && !is_message))
		return;
	gap = track->play->now - station->opened_at -
	      (int64_t)wf_frame_time(open->signal, open->question_length);
	if (!open->answer_length && !is_rebuilt && gap >= 0 && gap < (int64_t)SEC)
		open->turnaround = gap;
	set_answer(open, frame);
	/* A station's capture does not have the bit by which a retry is told from a new message. */
	if (is_message && is_rebuilt) {
		struct wf_frame plain;

		wf_frame_build(&plain, WF_RP_MSG_NOACK, wf_field(frame), wf_field_length(frame));
		set_answer(open, &plain);
	}
}

static const char *read_frame(struct track *track, const uint8_t *bytes, size_t length)
{
	struct station_state *station = track->state;
	struct wf_frame frame;

	if (length < RECORD_HEADER_SIZE + WF_FRAME_OVERHEAD || bytes[0] != 1 ||
	    length > RECORD_HEADER_SIZE + WF_FRAME_ROOM)
		return "it is not in the layout of our WorldFIP recordings";
	frame.length = length - RECORD_HEADER_SIZE;
	memcpy(frame.bytes, bytes + RECORD_HEADER_SIZE, frame.length);
	station->signal = wf_wire_of_card(track->part)->signal;
	if (bytes[2] < WF_SPEEDS)
		station->signal = (struct wf_signal){ bytes[2], bytes[1] & RECORD_NFC ? WF_NFC :
										       WF_IEC };
	if (bytes[1] & RECORD_GARBLED && !wf_frame_fcs_error(&frame)) {
		frame.bytes[frame.length - 1] ^= 1;
		remark(track, "a collision, which plays as a bad checksum");
	}

	if (bytes[1] & RECORD_PADDING)
		close_transaction(track);
	else if (bytes[1] & RECORD_LOST)
		return NULL;
	else if (wf_frame_is_identifier(&frame))
		open_transaction(track, &frame);
	else
		read_answer(track, &frame, bytes[1] & RECORD_REBUILT);
	return NULL;
}

static bool is_busy(const struct track *track)
{
	const struct station_state *station = track->state;

	return station->stand_in && wf_stand_in_is_busy(station->stand_in);
}

static void stop(struct track *track)
{
	struct station_state *station = track->state;

	if (station->stand_in)
		wf_stand_in_end(station->stand_in);
}

const struct replayer microfip_replayer = {
	.kind = FIP_KIND_WORLDFIP,
	.link_type = DLT_USER0,
	.state_size = sizeof(struct station_state),
	.read_record = read_record,
	.read_frame = read_frame,
	.finish = close_transaction,
	.is_busy = is_busy,
	.stop = stop,
};
