/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A file of nanoFIP vectors; see "Replaying nanoFIP vectors" in Documentation/lab-worldfip.md. */
#ifndef LAB_WORLDFIP_VECTORS_H
#define LAB_WORLDFIP_VECTORS_H

#include <fip.h>

#include "nanofip.h"

enum vector_action {
	VECTOR_PRODUCE,
	VECTOR_SEND,
	VECTOR_ANSWER,
	VECTOR_SILENCE,
	VECTOR_CONSUMED,	/* without bytes: the ready output is low */
	VECTOR_RSTON,
};

struct vector_step {
	enum vector_action action;
	unsigned int line;
	enum nanofip_variable variable;
	uint64_t number;	/* after_ns, or the pulses */
	size_t length;
	uint8_t *bytes;
};

struct vector_scenario {
	char *name;
	unsigned int line;
	bool has_station;
	struct nanofip_straps straps;
	struct vector_step *steps;
	size_t num_steps;
};

struct vectors {
	struct vector_scenario *scenarios;
	size_t num_scenarios;
};

/* Adds every mistake in the file to @problems. Release @vectors in any case. */
void vectors_load(struct vectors *vectors, const char *path, struct fip_problems *problems);
void vectors_release(struct vectors *vectors);

#endif
