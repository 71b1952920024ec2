// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl analyze: WorldFIP's frames, as the lab records them and as "capture" rebuilds them. */
#include <inttypes.h>
#include <math.h>

#include "worldfip/analyze.h"
#include "worldfip/frame.h"

/* Fewer unanswered polls in a row than this are misses, and no silence. */
#define SILENT_POLLS		3
/* A longer pause than any silence time is not part of a transaction. */
#define LONGEST_GAP_BITS	250
#define SHORTEST_HALT_NS	(10 * NSEC_PER_MSEC)
/* So many good answers show what an identifier's are like. */
#define ANSWERS_TO_LEARN	3

static void extend(struct bad_streak *streak, int64_t time_ns)
{
	if (!streak->count++)
		streak->since_ns = time_ns;
}

static void end_unanswered(struct identifier *identifier, int64_t time_ns, bool is_back)
{
	int64_t count = identifier->unanswered.count, since = identifier->unanswered.since_ns;

	identifier->unanswered.count = 0;
	if (!count || !identifier->answers)
		return;
	if (count < SILENT_POLLS)
		note_finding(&identifier->signal, "missed", since, time_ns - since,
			     "%s missed %s", identifier->who, count > 1 ? "two polls" : "a poll");
	else
		note_finding(&identifier->signal, "silent", since, time_ns - since,
			     "%s fell silent%s %s%s; %" PRId64 " polls went unanswered",
			     identifier->who, is_back ? " for" : ", and had not come back",
			     SPAN(time_ns - since), is_back ? "" : " later", count);
}

static void end_unrefreshed(struct identifier *identifier, int64_t time_ns)
{
	int64_t since = identifier->unrefreshed.since_ns;

	if (identifier->unrefreshed.count && !identifier->has_no_status)
		note_finding(&identifier->signal, "unrefreshed", since, time_ns - since,
			     "%s answered for %s with a value that was not refreshed",
			     identifier->who, SPAN(time_ns - since));
	identifier->unrefreshed.count = 0;
}

void end_bad_streaks(struct identifier *identifier, int64_t time_ns)
{
	end_unanswered(identifier, time_ns, false);
	end_unrefreshed(identifier, time_ns);
}

/* A frame does not say whether it has a status byte, so only the values of its last byte do. */
static void read_status(struct identifier *identifier, const uint8_t *field, size_t length)
{
	int64_t now = identifier->signal.subject->analysis->now_ns;

	if (length < 4 || field[0] != PDU_VARIABLE || field[length - 1] & ~STATUS_GOOD) {
		identifier->has_no_status = true;
	} else if (field[length - 1] == STATUS_GOOD) {
		identifier->fresh++;
		end_unrefreshed(identifier, now);
	} else if (identifier->fresh >= ANSWERS_TO_LEARN) {
		extend(&identifier->unrefreshed, now);
	}
}

static void time_answer(struct identifier *identifier, const struct bus *bus, int64_t now)
{
	double gap = fmax((double)(now - bus->frame_end_ns), 0);
	double usual = identifier->turnaround_sum_ns / fmax((double)identifier->answers, 1);

	if (identifier->answers >= ANSWERS_TO_LEARN && usual && gap > 2 * usual)
		note_finding(&identifier->signal, "late", now, NO_TIME,
			     "%s answered late: after %s, where it takes %s", identifier->who,
			     SPAN(gap), SPAN(usual));
	identifier->turnaround_sum_ns += gap;
	identifier->turnaround_max_ns = fmax(identifier->turnaround_max_ns, gap);
}

static void read_answer(struct subject *subject, const uint8_t *field, size_t length)
{
	int64_t now = subject->analysis->now_ns;
	struct bus *bus = subject->state;
	struct identifier *identifier = bus->asked;

	bus->asked = NULL;
	if (bus->is_wire) {
		time_answer(identifier, bus, now);
		end_unanswered(identifier, bus->asked_ns, true);
	}
	identifier->answers++;
	read_status(identifier, field, length);
	paint(&identifier->signal, now, now, PAINT_TRAFFIC);
}

static void give_up_answer(struct bus *bus)
{
	if (bus->asked && bus->is_wire) {
		extend(&bus->asked->unanswered, bus->asked_ns);
		paint(&bus->asked->signal, bus->asked_ns, bus->asked_ns, PAINT_UNANSWERED);
	}
	bus->asked = NULL;
}

static void read_poll(struct subject *subject, int id)
{
	struct identifier *identifier = identifier_of(subject, id, "");
	int64_t now = subject->analysis->now_ns, last;
	struct bus *bus = subject->state;
	double usual;

	if (!identifier)
		return;
	identifier->polls++;
	bus->asked = identifier;
	bus->asked_ns = now;
	if (!bus->is_wire) {
		hear_from(&identifier->signal, identifier->who, &identifier->rhythm, 1);
		return;
	}
	last = identifier->rhythm.last_ns;
	usual = beat(&identifier->rhythm, now, 1);
	last += (int64_t)usual;
	if (usual)
		note_finding(&identifier->signal, "late", last, now - last,
			     "the arbiter polled %s %s late; it does so every %s",
			     LABEL(&identifier->signal), SPAN(now - last), SPAN(usual));
}

/* When the arbiter stops, that is one finding and not one for each identifier. */
static void read_gap(struct subject *subject)
{
	struct bus *bus = subject->state;
	int64_t since = bus->frame_end_ns, gap = subject->analysis->now_ns - since;
	struct identifier *identifier;
	double cycle;

	if (!since || gap <= 0)
		return;
	bus->busy_ns += fmin((double)gap, bus->longest_gap_ns);
	cycle = gap > SHORTEST_HALT_NS ? cycle_of(subject) : -1;
	if (cycle < 0 || (double)gap < 2 * cycle)
		return;
	note_finding(&subject->self, "halt", since, gap, "the arbiter fell silent for %s",
		     SPAN(gap));
	for_each_signal(identifier, subject)
		identifier->rhythm.is_running = false;
}

static void account_time(struct subject *subject, const uint8_t *header, size_t frame_length)
{
	static const uint32_t rates[] = RECORD_RATES;
	double bit_ns = header[2] < ARRAY_SIZE(rates) ? 1e9 / rates[header[2]] : 0;
	double length_ns = bit_ns * (double)(8 * frame_length + (header[1] & FLAG_NFC ? 21 : 24));
	int64_t now = subject->analysis->now_ns;
	bool is_padding = header[1] & FLAG_PADDING;
	struct bus *bus = subject->state;

	bus->frame_end_ns = now + (int64_t)length_ns;
	bus->longest_gap_ns = is_padding ? 0 : LONGEST_GAP_BITS * bit_ns;
	if (is_padding)
		return;
	bus->busy_ns += length_ns;
	paint(&subject->self, now, bus->frame_end_ns, PAINT_TRAFFIC);
}

static void read_damaged(struct subject *subject, uint8_t flags)
{
	const char *fate = flags & FLAG_LOST ? "was lost" :
			   flags & FLAG_GARBLED ? "was garbled" : "had a bad checksum";
	struct bus *bus = subject->state;

	bus->damaged++;
	note_finding(&subject->self, "damaged", subject->analysis->now_ns, NO_TIME, "%s%s %s",
		     bus->asked ? "the frame after a poll of " : "a frame",
		     bus->asked ? LABEL(&bus->asked->signal) : "", fate);
}

/* An answer may also ask for a turn for a message, and for an aperiodic transfer. */
static bool is_data(unsigned int type)
{
	type &= ~0x04U;
	return type == RP_DAT || type == (RP_DAT | 0x08) || type == (RP_DAT | 0x28);
}

static bool is_intact(uint8_t flags, const uint8_t *frame, size_t length)
{
	return !(flags & (FLAG_GARBLED | FLAG_LOST)) && length > FCS_SIZE &&
	       frame_check_sequence(frame, length - FCS_SIZE) ==
	       (frame[length - 2] << 8 | frame[length - 1]);
}

static void read_frame(struct subject *subject, uint8_t flags, const uint8_t *frame, size_t length)
{
	unsigned int type = frame[0] & TYPE_BITS;
	size_t field_length = length - 1 - FCS_SIZE;
	struct bus *bus = subject->state;
	bool is_poll = false;

	if (flags & FLAG_PADDING)
		bus->padding++;
	else if (!is_intact(flags, frame, length))
		read_damaged(subject, flags);
	else if (is_data(type) && bus->asked)
		read_answer(subject, frame + 1, field_length);
	else if (type == RP_MSG_ACK || type == RP_MSG_NOACK)
		bus->messages++;
	else
		is_poll = type == ID_DAT && field_length == 2;
	give_up_answer(bus);
	if (is_poll)
		read_poll(subject, frame[1] << 8 | frame[2]);
}

const char *read_worldfip_frame(struct subject *subject, const uint8_t *bytes, size_t length)
{
	struct bus *bus = subject->state;

	if (length <= HEADER_SIZE || bytes[0] != LAYOUT_VERSION)
		return "it is not in the layout of our WorldFIP recordings";
	bus->is_wire = !(bytes[1] & FLAG_REBUILT);
	bus->frames++;
	if (bus->is_wire)
		read_gap(subject);
	read_frame(subject, bytes[1], bytes + HEADER_SIZE, length - HEADER_SIZE);
	account_time(subject, bytes, length - HEADER_SIZE);
	return NULL;
}
