// SPDX-License-Identifier: GPL-2.0-or-later
/* WorldFIP's rows. The rig's master produces what the station consumes. */
#include <string.h>

#include "rig.h"
#include "samples.h"
#include "worldfip.h"

#define LENGTH			8
#define SHORTEST_TURNAROUND_US	4
#define ISOLATED_VALUES		200
#define ISOLATION		(2 * MSEC)
#define LATENCY_VALUES		10000
#define TRANSACTIONS		100000
#define MESSAGES		2000

/* In a recording of the bus. */
#define CONTROL_BYTE		4
#define DATA_FIELD		5
#define VALUE_BYTES		7
#define ID_DAT			0x03
#define RP_DAT			0x02
#define RP_ACK_POSITIVE		0x30
#define ALTERNATING_BIT		0x80

static struct station_setup eight_variables(unsigned int turnaround_us)
{
	struct station_setup setup = { .turnaround_us = turnaround_us, .messages = true };

	memset(setup.lengths, LENGTH, sizeof(setup.lengths));
	return setup;
}

void worldfip_start(const struct bench *bench, const struct station_setup *setup)
{
	static const uint8_t zeros[LONGEST_VARIABLE];

	rig_call("master timing %uus %uus", setup->turnaround_us, STATION_SILENCE_US);
	bench->station->start(setup);
	for (unsigned int i = 0; i < STATION_VARIABLES; i++) {
		if (setup->lengths[i] && i % 2)
			rig_call("master count %04x %u", variable_id(i), setup->lengths[i]);
		else if (setup->lengths[i])
			bench->station->publish(i, zeros);
	}
}

void worldfip_poll(const char *program)
{
	rig_call("master poll %s", program);
	rig_call("master start now");
}

void worldfip_stop(const struct bench *bench)
{
	rig_call("master stop");
	sleep_ns(10 * MSEC);
	bench->station->stop();
}

static void wait_for(const struct bench *bench, struct station_event *event, unsigned int type)
{
	bench->station->wait(event);
	if (event->type != type)
		errx(EXIT_FAILURE, "the station gave event %u instead of %u", event->type, type);
}

static void receive_once(const struct bench *bench, unsigned int turn)
{
	unsigned int variable = 2 * turn % STATION_VARIABLES + 1;
	struct station_event event;
	char program[16];

	snprintf(program, sizeof(program), "100ms %04x", variable_id(variable));
	worldfip_poll(program);
	wait_for(bench, &event, STATION_VALUE);
	rig_call("master stop");
	if (event.variable != variable)
		errx(EXIT_FAILURE, "Var%u arrived instead of Var%u", event.variable, variable);
}

static void publish_once(const struct bench *bench, unsigned int turn)
{
	uint8_t data[LENGTH];

	memset(data, (int)turn + 1, sizeof(data));
	bench->station->publish(2 * turn % STATION_VARIABLES, data);
}

/* The variables take turns, so that a driver cannot leave one selected. */
static double count_accesses(const struct bench *bench,
			     void (*access)(const struct bench *bench, unsigned int turn))
{
	const struct station_setup setup = eight_variables(USUAL_TURNAROUND_US);
	size_t count = ISOLATED_VALUES / bench->divisor;
	int64_t *samples = samples_new(count);

	worldfip_start(bench, &setup);
	for (size_t i = 0; i < count; i++) {
		struct card_cost before = rig_card_cost("fip0");

		access(bench, i);
		sleep_ns(ISOLATION);
		samples[i] = rig_card_cost_since("fip0", before).accesses - LENGTH;
	}
	worldfip_stop(bench);
	return percentile(samples, count, MEDIAN);
}

double worldfip_read_accesses(const struct bench *bench, unsigned int variant)
{
	return count_accesses(bench, receive_once);
}

double worldfip_write_accesses(const struct bench *bench, unsigned int variant)
{
	return count_accesses(bench, publish_once);
}

double worldfip_latency(const struct bench *bench, unsigned int variant)
{
	const struct station_setup setup = eight_variables(USUAL_TURNAROUND_US);
	size_t count = LATENCY_VALUES / bench->divisor;
	int64_t *samples = samples_new(count);
	struct station_event event;

	worldfip_start(bench, &setup);
	/* The period is prime, so frames end at every phase of the kernel's timers. */
	worldfip_poll("997us 0101");
	for (size_t i = 0; i < count; i++) {
		wait_for(bench, &event, STATION_VALUE);
		samples[i] = rig_now();
		samples[i] -= rig_field(rig_call("master show 0101"), "time");
	}
	worldfip_stop(bench);
	return percentile(samples, count, 99) / USEC;
}

static bool is_torn(const uint8_t *data)
{
	return memcmp(data, data + 1, LENGTH - 1);
}

/*
 * The master's values count its polls. Each one goes back in the variable that
 * was polled before it, and so has a whole cycle to get there.
 */
static unsigned int echo_values(const struct bench *bench, unsigned int values)
{
	uint8_t expected[STATION_VARIABLES];
	bool seen[STATION_VARIABLES] = {};
	struct station_event event;
	unsigned int missed = 0;

	while (values--) {
		wait_for(bench, &event, STATION_VALUE);
		bench->station->publish(event.variable - 1, event.data);
		missed += is_torn(event.data);
		if (seen[event.variable])
			missed += (uint8_t)(event.data[0] - expected[event.variable]);
		seen[event.variable] = true;
		expected[event.variable] = event.data[0] + 1;
	}
	return missed;
}

/* The station's polls that it left unanswered, or answered with anything but the echo. */
static unsigned int count_bad_echoes(unsigned int transactions)
{
	uint8_t expected[STATION_VARIABLES][LENGTH] = {};
	unsigned int polls = 0, good = 0, variable = 0;
	pcap_t *pcap = rig_recording("bus0");
	struct pcap_pkthdr *header;
	const uint8_t *frame;

	while (pcap_next_ex(pcap, &header, &frame) == 1) {
		if (frame[CONTROL_BYTE] == ID_DAT) {
			if (polls == transactions)
				break;
			variable = polls++ % STATION_VARIABLES;
			if (frame[DATA_FIELD] != variable)
				errx(EXIT_FAILURE, "the master's polls are not back to back");
		} else if (frame[CONTROL_BYTE] == RP_DAT && variable % 2) {
			memcpy(expected[variable - 1], frame + VALUE_BYTES, LENGTH);
		} else if (frame[CONTROL_BYTE] == RP_DAT) {
			good += !memcmp(expected[variable], frame + VALUE_BYTES, LENGTH);
		}
	}
	pcap_close(pcap);
	if (polls != transactions)
		errx(EXIT_FAILURE, "the bus carried only %u transactions", polls);
	return transactions / 2 - good;
}

double worldfip_missed(const struct bench *bench, unsigned int variant)
{
	const struct station_setup setup = eight_variables(SHORTEST_TURNAROUND_US);
	unsigned int transactions = TRANSACTIONS / bench->divisor, missed;

	worldfip_start(bench, &setup);
	rig_call("bus0 record start");
	worldfip_poll("0 0001 0101 0201 0301 0401 0501 0601 0701");
	missed = echo_values(bench, transactions / 2);
	worldfip_stop(bench);
	return missed + count_bad_echoes(transactions);
}

static bool is_acknowledgement(const uint8_t *frame)
{
	return (frame[CONTROL_BYTE] & ~ALTERNATING_BIT) == RP_ACK_POSITIVE;
}

/* The arbiter asks 06xy, and opens a window for one message if that is requested. */
double worldfip_message_rate(const struct bench *bench, unsigned int variant)
{
	const struct station_setup setup = eight_variables(USUAL_TURNAROUND_US);
	unsigned int count = MESSAGES / bench->divisor, queued = 0;
	const struct station_driver *station = bench->station;
	uint8_t data[LONGEST_MESSAGE] = {};
	struct station_event event;

	worldfip_start(bench, &setup);
	rig_call("master inbox discard");
	rig_call("bus0 record start");
	worldfip_poll("0 0601");
	for (unsigned int done = 0; done < count; done++) {
		for (; queued < count && queued < done + station->send_depth; queued++) {
			memset(data, (int)queued, sizeof(data));
			station->send(data);
		}
		wait_for(bench, &event, STATION_MESSAGE_SENT);
	}
	worldfip_stop(bench);
	return rig_recorded_rate("bus0", is_acknowledgement);
}
