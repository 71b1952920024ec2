// SPDX-License-Identifier: GPL-2.0-or-later
/* Plays a capture: its frames go out one after another, each from a node with its source's ID. */
#include "models/arcnet/bus.h"

#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>

#include "internal/array.h"

#define DEFAULT_GAP	(10 * MSEC)
#define LONGEST_GAP	(3600 * SEC)

struct selection {
	uint64_t source;	/* 0 for all */
	uint64_t skip;
	uint64_t count;
	uint64_t gap;
	bool captured_gaps;
};

void arc_player_stop(struct arc_player *player)
{
	sim_timer_stop(&player->timer);
	free(player->cues);
	player->cues = NULL;
	player->num_cues = 0;
	player->next = 0;
}

static void cue_finished(void *context, bool dropped)
{
	struct arc_player *player = context;

	if (dropped || player->next == player->num_cues)
		arc_player_stop(player);
	else
		sim_timer_after(&player->timer, player->cues[player->next].gap);
}

static void play_next(void *context)
{
	struct arc_bus *bus = arc_bus_of(context);
	struct arc_player *player = &bus->player;
	struct arc_parcel parcel = {
		.packet = player->cues[player->next++].packet,
		.finished = cue_finished,
		.context = player,
	};
	struct arc_station *station = &bus->stations[parcel.packet.source];

	if (!arc_station_is_present(station) || !arc_station_send(station, &parcel))
		arc_player_stop(player);
}

void arc_player_init(struct arc_bus *bus)
{
	sim_timer_init(&bus->player.timer, bus->part.clock, play_next, &bus->part);
}

/* What follows "@key=" in @argument, or NULL. */
static const char *value_of(const char *argument, const char *key)
{
	size_t length = strlen(key);

	return !strncmp(argument, key, length) && argument[length] == '=' ? argument + length + 1 :
									    NULL;
}

static bool parse_gap(struct call *call, const char *text, struct selection *selection)
{
	selection->captured_gaps = !strcmp(text, "captured");
	if (selection->captured_gaps)
		return true;
	if (!call_parse_duration(call, text, &selection->gap))
		return false;
	if (selection->gap > LONGEST_GAP)
		call_bad_usage(call, "a gap of %s is longer than an hour", text);
	return selection->gap <= LONGEST_GAP;
}

static bool parse_option(struct call *call, const char *option, struct selection *selection)
{
	if (value_of(option, "from"))
		return call_parse_uint(call, value_of(option, "from"), 1, ARC_MAX_ID,
				       &selection->source);
	if (value_of(option, "skip"))
		return call_parse_uint(call, value_of(option, "skip"), 0, UINT32_MAX,
				       &selection->skip);
	if (value_of(option, "count"))
		return call_parse_uint(call, value_of(option, "count"), 1, UINT32_MAX,
				       &selection->count);
	if (value_of(option, "gap"))
		return parse_gap(call, value_of(option, "gap"), selection);
	call_bad_usage(call, "'%s' is none of from=, skip=, count= and gap=", option);
	return false;
}

/* Returns what is wrong with the frame, or NULL. */
static const char *decode_frame(const struct pcap_pkthdr *header, const uint8_t *frame,
				size_t header_size, struct arc_packet *packet)
{
	if (header->caplen != header->len)
		return "it was not captured whole";
	if (header->len < header_size || !arc_length_is_legal(header->len - header_size))
		return ARC_LENGTH_RULE;
	if (frame[0] == ARC_BROADCAST)
		return "its source is 0";

	packet->source = frame[0];
	packet->destination = frame[1];
	packet->length = header->len - header_size;
	memcpy(packet->data, frame + header_size, packet->length);
	return NULL;
}

static uint64_t gap_between(const struct timeval *before, const struct timeval *after)
{
	double gap = ((double)after->tv_sec - (double)before->tv_sec) * SEC +
		     ((double)after->tv_usec - (double)before->tv_usec) * USEC;

	if (gap < 0)
		return 0;
	return gap < LONGEST_GAP ? (uint64_t)gap : LONGEST_GAP;
}

static bool is_selected(struct selection *selection, const struct pcap_pkthdr *header,
			const uint8_t *frame)
{
	if (selection->source && (!header->caplen || frame[0] != selection->source))
		return false;
	if (!selection->skip)
		return true;
	selection->skip--;
	return false;
}

static int read_cues(struct arc_player *player, struct call *call, pcap_t *pcap,
		     struct selection *selection)
{
	size_t header_size = pcap_datalink(pcap) == DLT_ARCNET_LINUX ? 4 : 2;
	struct timeval previous = {};

	for (size_t number = 1; player->num_cues < selection->count; number++) {
		struct pcap_pkthdr *header;
		const uint8_t *frame;
		const char *problem;
		struct arc_cue *cue;
		int result = pcap_next_ex(pcap, &header, &frame);

		if (result == PCAP_ERROR_BREAK)
			break;
		if (result != 1)
			return call_fail(call, "%s: %s", call->argv[0], pcap_geterr(pcap));
		if (!is_selected(selection, header, frame))
			continue;

		cue = fip_array_append(player->cues, player->num_cues);
		if (!cue)
			return call_fail(call, "out of memory");
		problem = decode_frame(header, frame, header_size, &cue->packet);
		if (problem)
			return call_fail(call, "%s: frame %zu: %s", call->argv[0], number, problem);
		cue->gap = selection->captured_gaps ? gap_between(&previous, &header->ts) :
						      selection->gap;
		previous = header->ts;
	}
	return CALL_DONE;
}

static int load_capture(struct arc_player *player, struct call *call, const struct call_file *file,
			struct selection *selection)
{
	FILE *stream = file->size ? fmemopen(file->data, file->size, "r") : NULL;
	char error[PCAP_ERRBUF_SIZE] = "the file is empty";
	pcap_t *pcap = stream ? pcap_fopen_offline(stream, error) : NULL;
	int status;

	if (!pcap) {
		if (stream)
			fclose(stream);
		return call_fail(call, "%s: %s", call->argv[0], error);
	}

	if (pcap_datalink(pcap) == DLT_ARCNET_LINUX || pcap_datalink(pcap) == DLT_ARCNET)
		status = read_cues(player, call, pcap, selection);
	else
		status = call_fail(call, "%s: link type %d is not ARCNET (129 or 7)", call->argv[0],
				   pcap_datalink(pcap));
	pcap_close(pcap);
	return status;
}

/* Puts the sources on the segment, and the first frame into its queue. */
static int start_playing(struct arc_bus *bus, struct call *call)
{
	const struct arc_node *node;
	struct arc_ids sources = {};

	if (!bus->player.cues)
		return call_fail(call, "%s: no frame to play", call->argv[0]);
	for (size_t i = 0; i < bus->player.num_cues; i++)
		sources.has[bus->player.cues[i].packet.source] = true;

	TAILQ_FOREACH(node, &bus->segment.nodes, link) {
		if (node->presence == ARC_MEMBER && sources.has[node->id] &&
		    node != &bus->stations[node->id].node)
			return call_fail(call, "source 0x%02x is a card: pick another with from=",
					 node->id);
	}

	for (unsigned int id = 1; id <= ARC_MAX_ID; id++) {
		if (sources.has[id] && !arc_station_is_present(&bus->stations[id]))
			arc_bus_join(bus, id, ARC_STATION_SINK);
	}
	play_next(&bus->part);
	return CALL_DONE;
}

int arc_run_play(struct part *part, struct call *call)
{
	struct selection selection = { .count = UINT64_MAX, .gap = DEFAULT_GAP };
	struct arc_bus *bus = arc_bus_of(part);
	const struct call_file *file;
	int status;

	for (int i = 1; i < call->argc; i++) {
		if (!parse_option(call, call->argv[i], &selection))
			return CALL_BAD_USAGE;
	}
	if (bus->player.cues)
		return call_fail(call, "a capture is playing already: wait for it, or stop it");
	file = call_read_file(call, call->argv[0]);
	if (!file)
		return CALL_FAILED;

	status = load_capture(&bus->player, call, file, &selection);
	if (!status)
		status = start_playing(bus, call);
	if (status)
		arc_player_stop(&bus->player);
	return status;
}
