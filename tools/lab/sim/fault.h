/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The faults that every card has: "labctl CARD pull" and "labctl CARD fault". */
#ifndef LAB_FAULT_H
#define LAB_FAULT_H

#include "sim/part.h"

#define MAX_PLANNED_FAULTS	8

enum fault_kind {
	FAULT_RESET,
	FAULT_IRQ_STUCK,
	FAULT_IRQ_LOST,
	FAULT_BUSY,
	FAULT_GARBAGE,
	FAULT_JUNK,
	FAULT_CLEAR,
	FAULT_PULL,
};

struct fault {
	enum fault_kind kind;
	bool on;
	uint32_t seed;
};

struct planned_fault {
	struct fiplab_card *card;
	struct fault fault;
	uint64_t accesses_left;		/* 0 unless it waits for an access */
	struct sim_timer timer;
};

/* A seeded source of wrong bytes. */
struct noise {
	bool on;
	unsigned short state[3];
};

struct card_faults {
	bool irq_stuck;
	bool irq_lost;
	bool busy;
	struct noise garbage;
	struct noise junk;
	/*
	 * A fault has made the host's idea of the chip wrong. The model ends this
	 * when the host starts afresh; see part_state_violation().
	 */
	bool host_misled;

	struct planned_fault planned[MAX_PLANNED_FAULTS];
	unsigned int counting;		/* how many of those wait for an access */
	uint64_t struck;
	uint64_t excused;
};

void noise_start(struct noise *noise, uint32_t seed);
uint32_t noise_below(struct noise *noise, uint32_t limit);
/* These do nothing, and give false, while @noise is off. */
bool noise_one_in(struct noise *noise, uint32_t times);
void noise_fill(struct noise *noise, uint8_t *bytes, size_t size);

void faults_init(struct fiplab_card *card);
/* Call it before each access takes effect. */
void faults_count_access(struct fiplab_card *card);
void faults_print_stats(const struct card_faults *faults, struct call *call);

/* Whether "fault @word" is one of these, since a model may have more under that verb. */
bool fault_is_common(const char *word);
int fault_run(struct part *part, struct call *call);
int fault_run_pull(struct part *part, struct call *call);

#endif
