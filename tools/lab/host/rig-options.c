// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Checks a rig file, and prints the QEMU options that put it into a machine, one
 * a line. With --layout it prints instead all that firmware can see of the rig.
 * With --bus it takes the description of a WorldFIP bus, and prints its rig file.
 */
#include <stdlib.h>
#include <string.h>

#include "models/worldfip/bus_rig.h"
#include "sim/card.h"
#include "sim/rig.h"

/* Higher slots than those that QEMU hands out by itself. */
#define CONTROL_SLOT	8
#define FIRST_SLOT	9
#define LAST_SLOT	31

/* The I/O APIC's inputs that a PC leaves unused. */
#define FIRST_FREE_LINE	16
#define FREE_LINES	8

/* In QEMU's options a comma is written twice. */
static void print_escaped(const char *text)
{
	for (; *text; text++) {
		if (*text == ',')
			putchar(',');
		putchar(*text);
	}
}

static unsigned int count_cards(struct fiplab_rig *rig)
{
	unsigned int count = 0;
	struct part *part;

	rig_for_each_part(part, rig)
		count += part_takes_slot(part);
	return count;
}

static void print_card(const struct part *part, unsigned int index, unsigned int slots)
{
	if (slots && index % slots == 0)
		printf("-device\npci-bridge,id=fip-bridge%u,chassis_nr=%u,shpc=off,addr=%#x\n",
		       index / slots, index / slots + 1, FIRST_SLOT + index / slots);
	printf("-device\nfip-card,rig=fip-rig,part=%s,", part->name);
	if (part->rig->own_interrupts && index < FREE_LINES)
		printf("line=%u,", FIRST_FREE_LINE + index);
	if (slots)
		printf("bus=fip-bridge%u,addr=%#x\n", index / slots, index % slots + 1);
	else
		printf("addr=%#x\n", FIRST_SLOT + index);
}

static int print_options(struct fiplab_rig *rig, const char *path)
{
	unsigned int most = (LAST_SLOT - FIRST_SLOT + 1) * (rig->slots_per_bridge ?: 1), index = 0;
	struct part *part;

	if (count_cards(rig) > most) {
		fprintf(stderr,
			"%s: error: %u cards do not fit into %u slots; raise [backplane] slots\n",
			path, count_cards(rig), most);
		return CALL_BAD_USAGE;
	}
	printf("-device\nfip-rig,id=fip-rig,file=");
	print_escaped(path);
	printf("\n-device\nfip-labctl,rig=fip-rig,addr=%#x\n", CONTROL_SLOT);
	rig_for_each_part(part, rig)
		if (part_takes_slot(part))
			print_card(part, index++, rig->slots_per_bridge);
	return CALL_DONE;
}

static int print_layout(struct fiplab_rig *rig)
{
	const struct fiplab_identity *id;
	struct part *part;
	int bar;

	printf("%u slots, %s lines\n", rig->slots_per_bridge,
	       rig->own_interrupts ? "own" : "shared");
	rig_for_each_part(part, rig) {
		if (!part_takes_slot(part))
			continue;
		id = fiplab_card_identity(part->card);
		printf("%04x:%04x %04x:%04x %04x %02x", id->vendor, id->device,
		       id->subsystem_vendor, id->subsystem_device, id->class_code, id->revision);
		for (bar = 0; bar < FIPLAB_BARS; bar++)
			printf(" %s%u", id->bars[bar].io ? "io" : "", id->bars[bar].size);
		putchar('\n');
	}
	return CALL_DONE;
}

static int print_bus_rig(const char *path)
{
	const struct fip_problem *problem;
	struct fip_problems *problems;
	int error = fip_problems_new(&problems);

	if (error) {
		fputs("out of memory\n", stderr);
		return CALL_FAILED;
	}
	error = wf_print_bus_rig(path, stdout, problems);
	for (size_t i = 0; (problem = fip_problems_get(problems, i)); i++) {
		fputs(problem->file, stderr);
		if (problem->line)
			fprintf(stderr, ":%u", problem->line);
		fprintf(stderr, ": %s: %s\n", problem->severity == FIP_ERROR ? "error" : "warning",
			problem->message);
	}
	fip_problems_free(problems);
	return error ? CALL_BAD_USAGE : CALL_DONE;
}

int main(int argc, char **argv)
{
	bool layout = argc == 3 && !strcmp(argv[1], "--layout");
	const char *path = argv[argc - 1];
	struct fiplab_rig *rig;
	char *error;
	int status;

	if (argc == 3 && !strcmp(argv[1], "--bus"))
		return print_bus_rig(path);
	if (argc != 2 && !layout) {
		fputs("Usage: rig-options [--layout] RIG | --bus FILE\n", stderr);
		return CALL_BAD_USAGE;
	}
	rig = fiplab_rig_load(path, &error);
	if (!rig) {
		fputs(error ?: "out of memory\n", stderr);
		free(error);
		return CALL_BAD_USAGE;
	}
	status = layout ? print_layout(rig) : print_options(rig, path);
	fiplab_rig_free(rig);
	return status;
}
