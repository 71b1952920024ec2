// SPDX-License-Identifier: LGPL-2.1-or-later
/* The F403_ functions (F403 User Manual, 4.4). */
#include <errno.h>

#include "card.h"

#define SLOWEST_PERIOD_CODE	10
#define FAULTS_THAT_OPEN	(FIP_BINIO_FAULT_MONITOR | FIP_BINIO_FAULT_UNDERVOLTAGE)

static __thread struct F403_Status latest_status;

static int enter(unsigned int interface, enum intent intent, struct card **card)
{
	int status = f403_enter(interface, intent, card);

	return status == DSFI_PROT_NOT_SET ? F403_ERROR : status;
}

static int enter_group(unsigned int interface, unsigned int group, struct card **card)
{
	int status = enter(interface, TO_USE, card);

	if (!status && (group < 1 || group > (*card)->num_groups))
		return f403_fail(F403_INVALID_DATA, "the card has groups 1 to %u, not %u",
				 (*card)->num_groups, group);
	return status;
}

static struct F403_Status *leave(struct card *card, int status)
{
	latest_status.textStatus = status;
	latest_status.intPending = card && f403_collect_interrupts(card);
	f403_leave();
	return &latest_status;
}

static int refuse_null(const char *name)
{
	return f403_fail(F403_INVALID_DATA, "%s is NULL", name);
}

static uint32_t group_bits(unsigned int group, unsigned int mask)
{
	return (mask & GROUP_MASK) << FIP_BINIO_CHANNEL(group, 1);
}

static int find_outputs(struct card *card, uint32_t *outputs)
{
	struct fip_binio_config config;
	int status = f403_call(fip_binio_get_config(card->device, &config));

	*outputs = 0;
	for (unsigned int i = 0; !status && i < FIP_BINIO_MAX_CHANNELS; i++) {
		if (config.channel[i].flags & FIP_BINIO_OUTPUT)
			*outputs |= 1U << i;
	}
	return status;
}

static uint32_t held_open(const struct fip_binio_status *status)
{
	uint32_t channels = 0;

	for (unsigned int i = 0; i < status->num_channels; i++) {
		if (status->channel[i].faults ||
		    (status->group[i / FIP_BINIO_GROUP_SIZE].faults & FAULTS_THAT_OPEN))
			channels |= 1U << i;
	}
	return channels;
}

/*
 * The manual lets a program write to inputs and to outputs with a fault. The
 * driver refuses the whole of such a write, which would starve the other watchdogs.
 */
static int write_outputs(struct card *card, uint32_t channels, uint32_t values)
{
	struct fip_binio_status card_status;
	uint32_t outputs;
	int status = find_outputs(card, &outputs);
	int result;

	if (!status && !(channels & (outputs | card->claimed)))
		return f403_fail(F403_ERROR, "no output to write: call F403_Config() first");
	channels &= outputs;
	if (status || !channels)
		return status;
	status = f403_claim(card, channels);
	if (status)
		return status;

	result = retried(fip_binio_set(card->device, channels, values));
	if (result == -EIO && !retried(fip_binio_get_status(card->device, &card_status)) &&
	    (channels & values & held_open(&card_status)))
		result = retried(fip_binio_set(card->device, channels,
					       values & ~held_open(&card_status)));
	return f403_check(result);
}

struct board_settings {
	struct fip_binio_config config;
	struct interrupts interrupts;
	uint32_t values;
};

/* Names, debounce and the GPIO setting have no counterpart here, and stay as they are. */
static int translate_channel(const struct F403_IoGrpConfig *group, unsigned int index,
			     struct fip_binio_channel_config *channel)
{
	unsigned int period = group->cdtPeriod >> 4 * index & 0xf;
	unsigned int bit = 1U << index;

	if (period > SLOWEST_PERIOD_CODE)
		return f403_fail(F403_INVALID_DATA, "channel %u.%u has cdtPeriod %u, over %d",
				 group->ioGroup, index + 1, period, SLOWEST_PERIOD_CODE);
	channel->current_mode = group->cdtMode >> 2 * index & 3;
	channel->pulse_hz = period == SLOWEST_PERIOD_CODE ? 1 : 100 - 10 * period;
	channel->flags &= FIP_BINIO_GPIO_HOLDS;
	channel->watchdog_us = 0;
	if (!(group->ioMode & bit))
		return F403_SUCCESS;

	channel->flags |= FIP_BINIO_OUTPUT |
			  (group->ioVal & bit ? FIP_BINIO_INITIALLY_CLOSED : 0) |
			  (group->outputCmp & bit ? FIP_BINIO_COMPARE : 0);
	channel->watchdog_us = (group->outputWdt >> 4 * index & 0xf) * FIP_BINIO_WATCHDOG_STEP_US;
	return F403_SUCCESS;
}

static int translate_group(const struct F403_IoGrpConfig *group, unsigned int number,
			   struct board_settings *settings)
{
	struct fip_binio_channel_config *channels =
		&settings->config.channel[FIP_BINIO_CHANNEL(number, 1)];
	int status = F403_SUCCESS;
	uint32_t enabled;

	if (!group)
		return f403_fail(F403_INVALID_DATA, "ioGrp%uConfig is NULL", number);
	if (group->ioGroup != number)
		return f403_fail(F403_INVALID_DATA, "ioGrp%uConfig has ioGroup %u", number,
				 group->ioGroup);

	enabled = group_bits(number, ~group->interrupt);
	settings->interrupts.inputs |= enabled;
	settings->interrupts.channel_faults |= enabled;
	settings->interrupts.group_faults |= enabled ? FIP_BINIO_GROUP_BITS(number) : 0;
	settings->values |= group_bits(number, group->ioVal);
	for (unsigned int i = 0; !status && i < FIP_BINIO_GROUP_SIZE; i++)
		status = translate_channel(group, i, &channels[i]);
	return status;
}

static int translate_board(struct card *card, const struct F403_BoardConfig_t *board,
			   struct board_settings *settings)
{
	const struct F403_IoGrpConfig *groups[] = {
		board->ioGrp1Config, board->ioGrp2Config, board->ioGrp3Config, board->ioGrp4Config,
	};
	int status = f403_call(fip_binio_get_config(card->device, &settings->config));

	settings->config.flags = 0;
	if (!board->genlInterrupt)
		settings->interrupts.card_faults = FIP_BINIO_FAULT_TEMPERATURE | VOLTAGE_FAULTS;
	for (unsigned int i = 0; !status && i < card->num_groups; i++)
		status = translate_group(groups[i], i + 1, settings);
	return status;
}

/* Releasing its channels gives an instance that had raw writes back to the driver. */
static int claim_card(struct card *card)
{
	if (card->had_raw_writes) {
		int status = f403_call(fip_binio_release(card->device, card->claimed));

		if (status)
			return status;
		card->claimed = 0;
		card->had_raw_writes = false;
	}
	return f403_claim(card, card->all_channels);
}

static int configure(struct card *card, unsigned int slot, const struct F403_BoardConfig_t *board)
{
	struct board_settings settings = { 0 };
	int status = board ? translate_board(card, board, &settings) : refuse_null("boardConfig");

	if (!status)
		status = f403_check_slot(card, slot);
	if (!status)
		status = claim_card(card);
	if (!status)
		status = f403_enable_interrupts(card, &settings.interrupts);
	if (!status)
		status = f403_call(fip_binio_set_config(card->device, &settings.config));
	/* A channel that was an output before has kept its value so far. */
	if (!status)
		status = write_outputs(card, card->all_channels, settings.values);
	return status;
}

struct F403_Status *F403_Config(uint8_t iFace, uint8_t geoAddr,
				struct F403_BoardConfig_t *boardConfig)
{
	struct card *card;
	int status = enter(iFace, TO_SET_UP, &card);

	if (!status)
		status = configure(card, geoAddr, boardConfig);
	return leave(card, status);
}

struct F403_Status *F403_SetOutput(uint8_t iFace, uint8_t ioGroup, uint8_t channel, uint8_t status)
{
	struct card *card;
	int result = enter_group(iFace, ioGroup, &card);

	if (!result && (channel < 1 || channel > FIP_BINIO_GROUP_SIZE))
		result = f403_fail(F403_INVALID_DATA, "a group has channels 1 to %d, not %u",
				   FIP_BINIO_GROUP_SIZE, channel);
	if (!result)
		result = write_outputs(card, FIP_BINIO_BIT(ioGroup, channel),
				       status & 1 ? UINT32_MAX : 0);
	return leave(card, result);
}

struct F403_Status *F403_SetGroupOutputs(uint8_t iFace, uint8_t ioGroup, uint8_t status)
{
	struct card *card;
	int result = enter_group(iFace, ioGroup, &card);

	if (!result)
		result = write_outputs(card, FIP_BINIO_GROUP_BITS(ioGroup),
				       group_bits(ioGroup, status));
	return leave(card, result);
}

static int read_inputs(struct card *card, unsigned int group, uint8_t *inputs)
{
	uint32_t levels;
	int status = f403_call(fip_binio_get(card->device, FIP_BINIO_GROUP_BITS(group), &levels));

	if (!status)
		*inputs = levels >> FIP_BINIO_CHANNEL(group, 1);
	return status;
}

struct F403_Status *F403_GetGroupInputs(uint8_t iFace, uint8_t ioGroup, uint8_t *status)
{
	struct card *card;
	int result = enter_group(iFace, ioGroup, &card);

	if (!result)
		result = status ? read_inputs(card, ioGroup, status) : refuse_null("status");
	return leave(card, result);
}

static uint8_t channels_with(const struct fip_binio_channel_status *channels, uint32_t fault)
{
	uint8_t mask = 0;

	for (unsigned int i = 0; i < FIP_BINIO_GROUP_SIZE; i++) {
		if (channels[i].faults & fault)
			mask |= 1U << i;
	}
	return mask;
}

static int read_errors(struct card *card, unsigned int group, struct F403_ErrStatus_t *errors)
{
	struct fip_binio_status status;
	const struct fip_binio_channel_status *channels =
		&status.channel[FIP_BINIO_CHANNEL(group, 1)];
	struct fip_binio_info info;
	int result = retried(fip_binio_get_status(card->device, &status));

	if (!result)
		result = retried(fip_binio_get_info(card->device, &info));
	if (result)
		return f403_check(result);
	if (!(channels->flags & FIP_BINIO_STATUS_VALID))
		return f403_fail(F403_ERROR, "group %u does not answer", group);

	*errors = (struct F403_ErrStatus_t){
		.overloadFail = channels_with(channels, FIP_BINIO_FAULT_OVERLOAD),
		.fetFail = channels_with(channels, FIP_BINIO_FAULT_COMPARE),
		.wdtFail = channels_with(channels, FIP_BINIO_FAULT_WATCHDOG),
		.vsvError = status.group[group - 1].faults >> SUPPLY_FAULT_SHIFT & GROUP_MASK,
		.ioVoltage = !!(status.group[group - 1].flags & FIP_BINIO_GROUP_OVER_35V),
		.temperatureFail = !!(status.present & FIP_BINIO_FAULT_TEMPERATURE),
		.voltageFail = !!(status.present & VOLTAGE_FAULTS),
		.fpgaStatus = info.image == FIP_BINIO_IMAGE_USER,
		.intWdgFail = !!(status.faults & FIP_BINIO_FAULT_INTERNAL_WATCHDOG),
	};
	return F403_SUCCESS;
}

struct F403_Status *F403_GetGroupStatus(uint8_t iFace, uint8_t ioGroup,
					struct F403_ErrStatus_t *errStatus)
{
	struct card *card;
	int status = enter_group(iFace, ioGroup, &card);

	if (!status)
		status = errStatus ? read_errors(card, ioGroup, errStatus) :
				     refuse_null("errStatus");
	return leave(card, status);
}

static int clear_errors(struct card *card, unsigned int group, const struct F403_ClearError *errors)
{
	const struct {
		uint32_t channels;
		uint32_t faults;
	} steps[] = {
		{ group_bits(group, errors->overloadFail), FIP_BINIO_FAULT_OVERLOAD },
		{ group_bits(group, errors->fetFail), FIP_BINIO_FAULT_COMPARE },
		{ group_bits(group, errors->wdtFail), FIP_BINIO_FAULT_WATCHDOG },
		{ FIP_BINIO_GROUP_BITS(group),
		  (errors->vsvError & GROUP_MASK) << SUPPLY_FAULT_SHIFT },
	};
	int result = 0;

	for (size_t i = 0; !result && i < sizeof(steps) / sizeof(*steps); i++) {
		if (steps[i].channels && steps[i].faults)
			result = retried(fip_binio_clear(card->device, steps[i].channels,
							 steps[i].faults, NULL));
	}
	return f403_check(result);
}

struct F403_Status *F403_ClearGroupError(uint8_t iFace, uint8_t ioGroup,
					 struct F403_ClearError *clearError)
{
	struct card *card;
	int status = enter_group(iFace, ioGroup, &card);

	if (!status)
		status = clearError ? clear_errors(card, ioGroup, clearError) :
				      refuse_null("clearError");
	return leave(card, status);
}

static int take_interrupts(struct card *card, struct F403_InterruptStatus_t *interrupts)
{
	const struct interrupts *pending = &card->pending;
	struct fip_info info;
	int status = f403_check(fip_device_info(card->device, &info));

	if (status)
		return status;
	/* Without this, a dead card would look like a quiet one. */
	if (info.state != FIP_STATE_RUNNING)
		return f403_fail(F403_ERROR, "%s does not answer", info.name);

	f403_collect_interrupts(card);
	*interrupts = (struct F403_InterruptStatus_t){
		.inputChange = pending->inputs,
		.channelError = pending->channel_faults,
		.commonError = pending->group_faults,
		.temperatureFail = !!(pending->card_faults & FIP_BINIO_FAULT_TEMPERATURE),
		.voltageFail = !!(pending->card_faults & VOLTAGE_FAULTS),
	};
	card->pending = (struct interrupts){ 0 };
	return F403_SUCCESS;
}

struct F403_Status *F403_InterruptStatus(uint8_t iFace, struct F403_InterruptStatus_t *intStatus)
{
	struct card *card;
	int status = enter(iFace, TO_USE, &card);

	if (!status)
		status = intStatus ? take_interrupts(card, intStatus) : refuse_null("intStatus");
	return leave(card, status);
}
