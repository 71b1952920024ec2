// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "card.h"

#define ERR_WRONG_MASTER	2

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct card *cards[UINT8_MAX + 1];

static __thread unsigned int latest_interface = IF_1;
static __thread char last_error[512];

const char *F403_LastError(void)
{
	return last_error;
}

void f403_set_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(last_error, sizeof(last_error), format, args);
	va_end(args);
}

int f403_check(int result)
{
	if (result >= 0)
		return F403_SUCCESS;
	return f403_fail(result == -EACCES ? ERR_WRONG_MASTER : F403_ERROR, "%s", fip_last_error());
}

static int open_device(unsigned int interface, struct fip_device **device)
{
	char variable[32], usual_name[32];
	const char *name;
	int result;

	snprintf(variable, sizeof(variable), "F403_IF_%u", interface);
	snprintf(usual_name, sizeof(usual_name), "binio%u", interface - 1);
	name = secure_getenv(variable);
	result = fip_open(name ? name : usual_name, FIP_OPEN_WRITE, device);
	if (result == -ENOENT || result == -ENODEV)
		return f403_fail(DSFI_PROT_NOT_SET, "%s", fip_last_error());
	return result ? f403_fail(F403_ERROR, "%s", fip_last_error()) : F403_SUCCESS;
}

static int open_card(unsigned int interface, struct card *card)
{
	struct fip_binio_info info;
	int status = open_device(interface, &card->device);

	if (status)
		return status;
	status = f403_call(fip_binio_get_info(card->device, &info));
	if (status) {
		fip_close(card->device);
		return status;
	}
	card->num_groups = info.num_channels / FIP_BINIO_GROUP_SIZE;
	card->all_channels = (1U << info.num_channels) - 1;
	return F403_SUCCESS;
}

static int add_card(unsigned int interface)
{
	struct card *card = calloc(1, sizeof(*card));
	int status = card ? open_card(interface, card) : f403_fail(F403_ERROR, "out of memory");

	if (status)
		free(card);
	else
		cards[interface] = card;
	return status;
}

static void forget_if_gone(unsigned int interface)
{
	struct card *card = cards[interface];
	struct fip_info info;

	if (!card || fip_device_info(card->device, &info) != -ENODEV)
		return;
	fip_close(card->device);
	free(card);
	cards[interface] = NULL;
}

int f403_enter(unsigned int interface, enum intent intent, struct card **card)
{
	int status = F403_SUCCESS;

	pthread_mutex_lock(&lock);
	latest_interface = interface;
	if (intent == TO_SET_UP)
		forget_if_gone(interface);
	if (!interface)
		status = f403_fail(F403_INVALID_DATA, "interfaces count from IF_1, which is 1");
	else if (!cards[interface])
		status = add_card(interface);
	*card = cards[interface];
	return status;
}

int f403_enter_latest(enum intent intent, struct card **card)
{
	return f403_enter(latest_interface, intent, card);
}

void f403_leave(void)
{
	pthread_mutex_unlock(&lock);
}

/* With MEN's own library nothing opens the outputs when a program ends, so they hold here too. */
int f403_claim(struct card *card, uint32_t channels)
{
	int status;

	if (!(channels & ~card->claimed))
		return F403_SUCCESS;
	status = f403_call(fip_binio_claim(card->device, channels, FIP_BINIO_CLAIM_HOLD));
	if (!status)
		card->claimed |= channels;
	return status;
}

int f403_check_slot(struct card *card, unsigned int slot)
{
	struct fip_binio_info info;
	int status = f403_call(fip_binio_get_info(card->device, &info));

	if (!status && info.slot != slot)
		return f403_fail(F403_GEOADDR_ERROR, "%s is in slot %u, not %u",
				 fip_device_name(card->device), info.slot, slot);
	return status;
}
