// SPDX-License-Identifier: GPL-2.0-or-later
/* ARCNET's rows. The side's driver runs both cards: arc0 sends, and arc1 receives. */
#include "arcnet.h"
#include "rig.h"
#include "rivals.h"
#include "samples.h"

#define RATE_FRAMES	500
#define ISOLATED_FRAMES	200
#define ISOLATED_LENGTH	64
#define ISOLATION	(10 * MSEC)
#define BROADCASTS	300
#define LAB_NODE	9

bool arcnet_any_frame(const uint8_t *frame)
{
	return true;
}

double arcnet_rate(const struct bench *bench, unsigned int length)
{
	struct arcnet_flow flow;

	arcnet_join(bench);
	arcnet_open(&flow, 1, 2, length);
	rig_call("ring0 record start");
	arcnet_transfer(&flow, RATE_FRAMES / bench->divisor);
	arcnet_close(&flow);
	return rig_recorded_rate("ring0", arcnet_any_frame);
}

static void delay_interrupts(const char *time)
{
	rig_call("arc0 irq-delay %s", time);
	rig_call("arc1 irq-delay %s", time);
}

double arcnet_rate_with_slow_irq(const struct bench *bench, unsigned int length)
{
	double rate;

	arcnet_join(bench);
	delay_interrupts("1ms");
	rate = arcnet_rate(bench, length);
	delay_interrupts("0");
	return rate;
}

double arcnet_isolated_frame(const struct bench *bench, unsigned int what)
{
	const char *card = what == ARCNET_RX_ACCESSES ? "arc1" : "arc0";
	size_t count = ISOLATED_FRAMES / bench->divisor;
	int64_t *samples = samples_new(count);
	struct arcnet_flow flow;

	arcnet_join(bench);
	arcnet_open(&flow, 1, 2, ISOLATED_LENGTH);
	for (size_t i = 0; i < count; i++) {
		struct card_cost cost = rig_card_cost(card);

		arcnet_transfer(&flow, 1);
		sleep_ns(ISOLATION);
		cost = rig_card_cost_since(card, cost);
		samples[i] = what == ARCNET_TX_IRQS ? cost.interrupts :
						      cost.accesses - ISOLATED_LENGTH;
	}
	arcnet_close(&flow);
	return percentile(samples, count, MEDIAN);
}

static void join_with_slow_accesses(const struct bench *bench)
{
	arcnet_join(bench);
	rig_call("arc0 access-time 1us");
	rig_call("arc1 access-time 1us");
}

double arcnet_cpu(const struct bench *bench, unsigned int variant)
{
	unsigned int frames = RATE_FRAMES / bench->divisor;
	struct arcnet_flow flow;
	int64_t instructions;

	join_with_slow_accesses(bench);
	arcnet_open(&flow, 1, 2, ISOLATED_LENGTH);
	instructions = rig_instructions();
	arcnet_transfer(&flow, frames);
	instructions = rig_instructions() - instructions;
	arcnet_close(&flow);
	return (double)instructions / frames;
}

double arcnet_lost_beside_load(const struct bench *bench, unsigned int length)
{
	const struct rival burster = { .priority = 80, .busy_ns = 5 * MSEC, .rest_ns = 5 * MSEC };
	unsigned int frames = BROADCASTS / bench->divisor, arrived;
	struct arcnet_flow flow;
	pid_t rival;

	join_with_slow_accesses(bench);
	rig_call("ring0 join %d", LAB_NODE);
	sleep_ns(ARCNET_SETTLING);
	arcnet_open(&flow, 1, 2, length);
	rival = rival_start(&burster);
	if (rival < 0)
		err(EXIT_FAILURE, "cannot start a competing task");
	rig_call("ring0 flood %d 0 %u %u", LAB_NODE, length, frames);
	arrived = arcnet_count_arrivals(&flow);
	rival_stop(rival);
	arcnet_close(&flow);
	rig_call("ring0 leave %d", LAB_NODE);
	return frames - arrived;
}
