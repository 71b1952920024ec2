/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The card behind an interface number. An int is one of the statuses in <f403.h>. */
#ifndef F403_COMPAT_CARD_H
#define F403_COMPAT_CARD_H

#include <errno.h>
#include <f403.h>
#include <fip.h>

#define __printf(text, first)	__attribute__((__format__(printf, text, first)))

#define GROUP_MASK		0xfU
#define MAX_ANSWERS		4
#define SUPPLY_FAULT_SHIFT	__builtin_ctz(FIP_BINIO_GROUP_FAULTS)
#define VOLTAGE_FAULTS		(FIP_BINIO_FAULT_BOARD_VOLTAGE | FIP_BINIO_FAULT_BOARD_POWER)

/* @inputs, @channel_faults and @group_faults have 4 bits a group. */
struct interrupts {
	uint32_t inputs;
	uint32_t channel_faults;
	uint32_t group_faults;
	uint32_t card_faults;
};

struct card {
	struct fip_device *device;
	unsigned int num_groups;
	uint32_t all_channels;
	uint32_t claimed;
	bool had_raw_writes;

	struct interrupts enabled;
	struct interrupts pending;
	uint32_t lasting_card_faults;

	/* What DSFI2_Send() has drawn and DSFI2_Receive() has not yet taken. */
	struct fip_binio_call answers[MAX_ANSWERS];
	unsigned int num_answers;
};

/*
 * A card that was unbound and came back has lost its settings. So only the
 * calls that set a card up look for it anew, and the others go on failing.
 */
enum intent { TO_USE, TO_SET_UP };

/* Takes the library's lock, whatever it returns. *@card is NULL on failure. */
int f403_enter(unsigned int interface, enum intent intent, struct card **card);
int f403_enter_latest(enum intent intent, struct card **card);
void f403_leave(void);

void f403_set_error(const char *format, ...) __printf(1, 2);

/* Sets F403_LastError() and gives @status. */
#define f403_fail(status, ...)	(f403_set_error(__VA_ARGS__), (status))

/* The status for a result of libfip. */
int f403_check(int result);

/* MEN's calls have no status for a signal. One that it interrupts has changed nothing. */
#define retried(call)					\
({							\
	int retried_result;				\
							\
	for (retried_result = -EINTR; retried_result == -EINTR;) \
		retried_result = (call);		\
	retried_result;					\
})

#define f403_call(call)	f403_check(retried(call))

int f403_claim(struct card *card, uint32_t channels);
int f403_check_slot(struct card *card, unsigned int slot);

/* Starts afresh, with nothing pending but the card's faults that last. */
int f403_enable_interrupts(struct card *card, const struct interrupts *enabled);
/* Brings @card->pending up to date, and says whether it has anything. */
bool f403_collect_interrupts(struct card *card);

#endif
