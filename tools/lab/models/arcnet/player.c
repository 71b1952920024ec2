// SPDX-License-Identifier: GPL-2.0-or-later
/* Plays a capture: its frames go out one after another, each from a node with its source's ID. */
#include "models/arcnet/bus.h"

#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>

#include "device/array.h"
#include "models/arcnet/framing.h"
#include "sim/setting.h"

#define DEFAULT_GAP	(10 * MSEC)
#define CAPTURED_GAPS	UINT64_MAX

struct selection {
	uint64_t source;	/* 0 for all */
	uint64_t skip;
	uint64_t count;
	uint64_t gap;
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

static int parse_gap(const char *text, uint64_t *gap)
{
	*gap = CAPTURED_GAPS;
	return strcasecmp(text, "captured") ? setting_parse_duration(text, gap) : 0;
}

/* Returns what is wrong with the frame, or NULL. */
static const char *check_frame(const struct pcap_pkthdr *header, const uint8_t *frame,
			       size_t header_size)
{
	if (header->caplen != header->len)
		return "it was not captured whole";
	if (header->len < header_size ||
	    !arc_count_packets(frame + header_size, header->len - header_size))
		return "a packet holds 1 to 508 bytes, and a datagram of RFC 1201 up to 60480";
	return frame[0] == ARC_BROADCAST ? "its source is 0" : NULL;
}

/* The fragments of a datagram follow each other without a gap. */
static bool add_cues(struct arc_player *player, const uint8_t *frame, const uint8_t *field,
		     size_t length, uint64_t gap)
{
	for (size_t i = 0; i < arc_count_packets(field, length); i++) {
		struct arc_cue *cue = fip_array_append(player->cues, player->num_cues);

		if (!cue)
			return false;
		cue->gap = i ? 0 : gap;
		cue->packet.source = frame[0];
		cue->packet.destination = frame[1];
		arc_frame_packet(field, length, i, &cue->packet);
	}
	return true;
}

static uint64_t gap_between(const struct timeval *before, const struct timeval *after)
{
	double gap = ((double)after->tv_sec - (double)before->tv_sec) * SEC +
		     ((double)after->tv_usec - (double)before->tv_usec) * USEC;

	if (gap < 0)
		return 0;
	return gap < MAX_DURATION ? (uint64_t)gap : MAX_DURATION;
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

	for (size_t number = 1, taken = 0; taken < selection->count; number++) {
		struct pcap_pkthdr *header;
		const uint8_t *frame;
		const char *problem;
		uint64_t gap;
		int result = pcap_next_ex(pcap, &header, &frame);

		if (result == PCAP_ERROR_BREAK)
			break;
		if (result != 1)
			return call_bad_usage(call, "%s: %s", call->argv[0], pcap_geterr(pcap));
		if (!is_selected(selection, header, frame))
			continue;

		problem = check_frame(header, frame, header_size);
		if (problem)
			return call_bad_usage(call, "%s: frame %zu: %s", call->argv[0], number,
					      problem);
		gap = selection->gap == CAPTURED_GAPS ? gap_between(&previous, &header->ts) :
							selection->gap;
		if (!add_cues(player, frame, frame + header_size, header->len - header_size, gap))
			return call_fail(call, "out of memory");
		taken++;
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
		return call_bad_usage(call, "%s: %s", call->argv[0], error);
	}

	if (pcap_datalink(pcap) == DLT_ARCNET_LINUX || pcap_datalink(pcap) == DLT_ARCNET)
		status = read_cues(player, call, pcap, selection);
	else
		status = call_bad_usage(call, "%s: link type %d is not ARCNET (129 or 7)",
					call->argv[0], pcap_datalink(pcap));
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
	struct selection selection = { .count = COUNT_ALL, .gap = DEFAULT_GAP };
	const struct setting settings[] = {
		{ "from", AS_NUMBER, &selection.source, .min = 1, .max = ARC_MAX_ID },
		{ "skip", AS_NUMBER, &selection.skip, .max = UINT32_MAX },
		{ "count", AS_COUNT, .value = &selection.count },
		{ "gap", AS_CUSTOM, &selection.gap, .parse = parse_gap },
		{ }
	};
	struct arc_bus *bus = arc_bus_of(part);
	const struct call_file *file;
	int status;

	if (!call_parse_settings(call, 1, settings))
		return CALL_BAD_USAGE;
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
