// SPDX-License-Identifier: GPL-2.0-only
/* Checking settings, and applying them whole or not at all. */
#include <linux/ctype.h>

#include "card.h"
#include "gpio_irq.h"

#define CHANNEL_FLAGS	(FIP_BINIO_OUTPUT | FIP_BINIO_INITIALLY_CLOSED | FIP_BINIO_COMPARE | \
			 FIP_BINIO_GPIO_HOLDS)
#define CONFIG_FLAGS	(FIP_BINIO_CONFIG_FORCE | FIP_BINIO_CONFIG_CARD | \
			 FIP_BINIO_CONFIG_CHECK_SLOT)

/* Codes 0 to 9 are 100 Hz down to 10 Hz (F403 User Manual, table 12). */
#define PULSE_MAX_HZ	100
#define PULSE_STEP_HZ	10
#define PULSE_CODE_1_HZ	10

/* What new settings mean for one group, and how to go back. */
struct change {
	struct binio_setup setup;
	bool relinks;
	u8 initial_bits;	/* the outputs that take their initial value */
	u8 initial_values;
	bool begun;
	struct binio_setup old_setup;
	u8 old_values;
	u8 old_unarmed;
};

static bool f403_is_good_name(const char name[FIP_NAME_SIZE])
{
	size_t length = strnlen(name, FIP_NAME_SIZE);

	if (length == FIP_NAME_SIZE || (length && !isalpha(name[0])))
		return false;
	for (size_t i = 0; i < length; i++) {
		if (!isascii(name[i]) || !(isalnum(name[i]) || name[i] == '_' || name[i] == '-'))
			return false;
	}
	return true;
}

static const char *f403_channel_problem(const struct fip_binio_channel_config *config)
{
	if (config->flags & ~CHANNEL_FLAGS || !fip_is_zero(config->reserved))
		return "unknown flags or reserved fields are set";
	if (!f403_is_good_name(config->name))
		return "a name is a letter and then letters, digits, '_' and '-'";
	if (!strcasecmp(config->name, "all"))
		return "'all' stands for every channel, so it cannot be a name";
	if (config->current_mode > FIP_BINIO_CURRENT_ONCE)
		return "there is no such current mode";
	if (config->pulse_hz > PULSE_MAX_HZ ||
	    (config->pulse_hz != 1 && config->pulse_hz % PULSE_STEP_HZ))
		return "the pulse rate is 1 Hz, or 10 to 100 Hz in steps of 10";
	if (config->watchdog_us > FIP_BINIO_WATCHDOG_MAX_US ||
	    config->watchdog_us % FIP_BINIO_WATCHDOG_STEP_US)
		return "the watchdog is 8 to 120 ms in steps of 8";
	if (config->debounce_us > FIP_BINIO_DEBOUNCE_MAX_US)
		return "the debounce time is 10 s at most";
	return NULL;
}

static bool f403_is_good_period(u32 us)
{
	return !us || (us >= FIP_BINIO_POLL_MIN_US && us <= FIP_BINIO_POLL_MAX_US);
}

static int f403_check_card_settings(struct f403_card *card, struct fip_file *file,
				    const struct fip_binio_config *config)
{
	if (config->flags & ~CONFIG_FLAGS || !fip_is_zero(config->reserved))
		return fip_file_fail_reserved(file);
	if (config->flags & FIP_BINIO_CONFIG_CARD &&
	    !(f403_is_good_period(config->poll_us) && f403_is_good_period(config->idle_poll_us)))
		return f403_refuse(card, file, -EINVAL, "a poll period is 100 us to 10 s");
	if (config->flags & FIP_BINIO_CONFIG_CHECK_SLOT && config->slot != card->info.slot)
		return f403_refuse(card, file, -ENXIO, "the card is in slot %u, not in slot %u",
				   card->info.slot, config->slot);
	return 0;
}

static void f403_want_present_settings(struct f403_card *card)
{
	for (unsigned int i = 0; i < FIP_BINIO_MAX_CHANNELS; i++)
		card->wanted[i] = card->channel[i].config;
}

static int f403_want_settings(struct f403_card *card, struct fip_file *file,
			      const struct fip_binio_config *config)
{
	unsigned long channels = config->channels;
	unsigned int i;

	f403_want_present_settings(card);
	for_each_set_bit(i, &channels, FIP_BINIO_MAX_CHANNELS) {
		const char *problem = f403_channel_problem(&config->channel[i]);

		if (problem)
			return f403_refuse(card, file, -EINVAL, "%s: %s",
					   f403_label(i), problem);
		card->wanted[i] = config->channel[i];
		strscpy_pad(card->wanted[i].name, config->channel[i].name, FIP_NAME_SIZE);
		if (!card->wanted[i].pulse_hz)
			card->wanted[i].pulse_hz = FIP_BINIO_PULSE_DEFAULT_HZ;
	}

	for (i = 0; i < card->info.num_channels; i++) {
		const char *name = card->wanted[i].name;

		for (unsigned int j = 0; *name && j < i; j++) {
			if (!strcasecmp(name, card->wanted[j].name))
				return f403_refuse(card, file, -EINVAL,
						   "%s and %s would both be called %s",
						   f403_label(j), f403_label(i), name);
		}
	}
	return 0;
}

/* An input keeps its comparison and watchdog settings, but the card is not given them. */
static void f403_make_setup(struct binio_setup *setup,
			    const struct fip_binio_channel_config *config)
{
	memset(setup, 0, sizeof(*setup));
	for (int i = 0; i < BINIO_CHANNELS; i++, config++) {
		setup->current_mode[i] = config->current_mode;
		setup->pulse[i] = config->pulse_hz == 1 ? PULSE_CODE_1_HZ :
				  (PULSE_MAX_HZ - config->pulse_hz) / PULSE_STEP_HZ;
		if (!(config->flags & FIP_BINIO_OUTPUT))
			continue;
		setup->outputs |= BIT(i);
		if (config->flags & FIP_BINIO_COMPARE)
			setup->compare |= BIT(i);
		setup->watchdog[i] = config->watchdog_us / FIP_BINIO_WATCHDOG_STEP_US;
	}
}

void f403_adopt_setup(struct f403_group *group, const struct binio_setup *setup)
{
	struct f403_card *card = group->card;

	for (int i = 0; i < BINIO_CHANNELS; i++) {
		struct fip_binio_channel_config *config = &group->channel[i].config;

		config->flags &= ~(FIP_BINIO_OUTPUT | FIP_BINIO_COMPARE);
		if (setup->outputs & BIT(i))
			config->flags |= FIP_BINIO_OUTPUT;
		if (setup->compare & BIT(i))
			config->flags |= FIP_BINIO_COMPARE;
		config->current_mode = setup->current_mode[i];
		config->pulse_hz = setup->pulse[i] >= PULSE_CODE_1_HZ ? 1 :
				   PULSE_MAX_HZ - setup->pulse[i] * PULSE_STEP_HZ;
		config->watchdog_us = setup->watchdog[i] * FIP_BINIO_WATCHDOG_STEP_US;
	}
	f403_want_present_settings(card);
	f403_make_setup(&group->setup, card->wanted + group->first);
	f403_irqs_refresh_directions(card->irqs);
}

static void f403_plan_change(struct f403_group *group, struct change *change, bool force,
			     bool initial)
{
	const struct fip_binio_channel_config *wanted = group->card->wanted + group->first;

	*change = (struct change){
		.old_setup = group->setup,
		.old_values = group->values,
		.old_unarmed = group->unarmed,
	};
	f403_make_setup(&change->setup, wanted);
	change->relinks = memcmp(&change->setup, &group->setup, sizeof(group->setup)) ||
			  (force && group->instance.mode != FIP_BINIO_MODE_ACTIVE);

	for (int i = 0; initial && i < BINIO_CHANNELS; i++) {
		bool closed = wanted[i].flags & FIP_BINIO_INITIALLY_CLOSED;
		u32 before = group->channel[i].config.flags;
		/* A new output starts out open anyway. */
		bool was_closed = before & FIP_BINIO_OUTPUT && before & FIP_BINIO_INITIALLY_CLOSED;

		if (!(wanted[i].flags & FIP_BINIO_OUTPUT))
			continue;
		if (closed != was_closed)
			change->initial_bits |= BIT(i);
		if (closed)
			change->initial_values |= BIT(i);
	}
	change->initial_values &= ~f403_faulted_bits(group, FIP_BINIO_ALL_FAULTS);
}

static bool f403_differs_beyond_name(const struct fip_binio_channel_config *a,
				     const struct fip_binio_channel_config *b)
{
	return memcmp((const u8 *)a + sizeof(a->name), (const u8 *)b + sizeof(b->name),
		      sizeof(*a) - sizeof(a->name));
}

/*
 * Names a setting of channel @i that @new changes to a code other than 0, and whose place is
 * among @guesses. Returns NULL if there is none.
 */
static const char *f403_guessed_setting(u32 guesses, const struct binio_setup *old,
					const struct binio_setup *new, unsigned int i)
{
	if (guesses & (BIT(FIP_BINIO_CONFIG_DIRECTION) | BIT(FIP_BINIO_CONFIG_VALUE)) &&
	    new->outputs & ~old->outputs & BIT(i))
		return "direction";
	if (guesses & BIT(FIP_BINIO_CONFIG_COMPARE) && new->compare & ~old->compare & BIT(i))
		return "compare";
	if (guesses & BIT(FIP_BINIO_CONFIG_WATCHDOG) && new->watchdog[i] &&
	    new->watchdog[i] != old->watchdog[i])
		return "watchdog";
	if (guesses & BIT(FIP_BINIO_CONFIG_CURRENT) && new->current_mode[i] &&
	    new->current_mode[i] != old->current_mode[i])
		return "current";
	if (guesses & BIT(FIP_BINIO_CONFIG_PULSE_RATE) && new->pulse[i] &&
	    new->pulse[i] != old->pulse[i])
		return "pulse_rate";
	return NULL;
}

int f403_check_settings_fit(struct f403_card *card, struct fip_file *file,
			    const struct fip_binio_layout *layout)
{
	static const struct binio_setup inputs;

	for (unsigned int i = 0; i < card->info.num_channels; i++) {
		const char *guess = f403_guessed_setting(f403_layout_guesses(layout), &inputs,
							 &card->group[i / BINIO_CHANNELS].setup,
							 i % BINIO_CHANNELS);

		if (guess)
			return f403_refuse(card, file, -EOPNOTSUPP,
					   "%s has the setting '%s', whose place this layout only assumes",
					   f403_label(i), guess);
	}
	return 0;
}

static int f403_check_change(struct f403_group *group, struct fip_file *file,
			     const struct change *change, bool force)
{
	u32 guesses = f403_layout_guesses(f403_layout_of(group));
	struct f403_card *card = group->card;

	for (unsigned int i = 0; i < BINIO_CHANNELS; i++) {
		const char *guess = f403_guessed_setting(guesses, &group->setup, &change->setup, i);
		unsigned int number = group->first + i;

		if (guess && !force)
			return f403_refuse(card, file, -EOPNOTSUPP,
					   "%s: the layout only assumes where this card keeps '%s'; learn that, or force it",
					   f403_label(number), guess);
		if (!f403_is_anothers(&group->channel[i], file))
			continue;
		if (f403_differs_beyond_name(&card->wanted[number], &group->channel[i].config))
			return f403_refuse_busy(card, file, number, "");
		if (change->relinks && !force && f403_closed_bits(group) & BIT(i))
			return f403_refuse_busy(card, file, number,
						" and closed, and the change may open it briefly; force it to go ahead");
	}
	if (change->relinks ? !force : change->initial_bits)
		return f403_check_active(group);
	return 0;
}

/* A watchdog that is new or has a new time counts from the next write. */
static u8 f403_new_watchdogs(const struct f403_group *group, const struct change *change)
{
	u8 bits = 0;

	for (int i = 0; i < BINIO_CHANNELS; i++) {
		if (change->setup.watchdog[i] != change->old_setup.watchdog[i] ||
		    !group->instance.set_up)
			bits |= BIT(i);
	}
	return bits & f403_watchdog_bits(&change->setup);
}

static int f403_relink_for_change(struct f403_group *group, struct change *change)
{
	if (!change->relinks)
		return 0;
	change->begun = true;
	f403_disarm(group, f403_new_watchdogs(group, change));
	return f403_relink(group, &change->setup, group->values);
}

/* An initial value is no first write, so a watchdog that it feeds stays unarmed. */
static int f403_write_initial_values(struct f403_group *group, const struct change *change)
{
	struct binio_latches latches = {
		.watchdog = change->initial_bits & group->unarmed,
	};

	return f403_write_bits(group, change->initial_bits, change->initial_values) ?:
	       f403_clear_latches(group, latches);
}

static void f403_undo_change(struct f403_group *group, const struct change *change, int error)
{
	group->values &= change->old_values;
	f403_link_doubt(&group->card->link);
	if (!change->begun)
		return;

	group->setup = change->old_setup;
	WRITE_ONCE(group->unarmed, change->old_unarmed);
	/*
	 * Any other error may be a reset, after which nothing may close, or another
	 * master. The recovery then gives the group its old setup with outputs open.
	 */
	if (error == -EREMOTEIO) {
		f403_relink(group, &change->old_setup, change->old_values);
	} else {
		group->instance.set_up = false;
		group->instance.mode = FIP_BINIO_MODE_DOWN;
		group->values = 0;
	}
}

static int f403_apply_changes(struct f403_card *card, u32 mask, struct change *changes)
{
	struct f403_group *group;
	int ret = 0;

	/* Nothing closes before every group has taken its settings. */
	f403_for_each_group(group, card, mask)
		ret = ret ?: f403_relink_for_change(group, &changes[group - card->group]);
	f403_for_each_group(group, card, mask)
		ret = ret ?: f403_write_initial_values(group, &changes[group - card->group]);

	f403_for_each_group(group, card, mask) {
		if (ret)
			f403_undo_change(group, &changes[group - card->group], ret);
		for (int i = 0; !ret && i < BINIO_CHANNELS; i++)
			group->channel[i].config = card->wanted[group->first + i];
	}
	return ret;
}

/* Gives the groups of @mask the settings in card->wanted. */
static int f403_apply_wanted(struct f403_card *card, struct fip_file *file, u32 mask, bool force,
			     bool initial)
{
	struct change changes[FIP_BINIO_MAX_GROUPS];
	struct f403_group *group;
	int ret = 0;

	f403_lock_groups(card, mask);
	f403_for_each_group(group, card, mask) {
		struct change *change = &changes[group - card->group];

		f403_plan_change(group, change, force, initial);
		ret = ret ?: f403_check_change(group, file, change, force);
	}
	ret = ret ?: f403_apply_changes(card, mask, changes);
	f403_unlock_groups(card, mask);
	f403_announce(card);
	return ret;
}

/* Relinking would take a group from a master that we have not noticed yet. */
static int f403_look_before_change(struct f403_card *card, u32 mask)
{
	struct f403_group *group;
	int ret = 0;

	f403_for_each_group(group, card, mask) {
		if (group->instance.mode != FIP_BINIO_MODE_DOWN)
			ret = ret ?: f403_audit_group(group);
	}
	return ret;
}

static int f403_apply_settings(struct f403_card *card, struct fip_file *file, u32 mask, bool force,
			       bool initial)
{
	struct f403_group *group;
	u32 affected = 0;

	for (unsigned int i = 0; i < card->info.num_channels; i++) {
		if (memcmp(&card->wanted[i], &card->channel[i].config, sizeof(card->wanted[i])))
			affected |= BIT(i);
	}
	f403_for_each_group(group, card, force ? mask : 0)
		affected |= f403_mask(group, BINIO_ALL);
	if (!affected)
		return 0;

	return f403_with_recovery(card, f403_look_before_change(card, affected)) ?:
	       f403_apply_wanted(card, file, affected, force, initial);
}

int f403_set_config(struct f403_card *card, struct fip_file *file,
		    const struct fip_binio_config *config)
{
	int ret;

	ret = f403_check_card_settings(card, file, config) ?:
	      f403_want_settings(card, file, config) ?:
	      f403_apply_settings(card, file, config->channels,
				  config->flags & FIP_BINIO_CONFIG_FORCE, true);
	if (ret)
		return ret;
	f403_irqs_refresh_directions(card->irqs);
	if (!(config->flags & FIP_BINIO_CONFIG_CARD))
		return 0;

	card->checks_slot = config->flags & FIP_BINIO_CONFIG_CHECK_SLOT;
	WRITE_ONCE(card->poller.period_us, config->poll_us ?: FIP_BINIO_POLL_DEFAULT_US);
	WRITE_ONCE(card->poller.idle_period_us,
		   config->idle_poll_us ?: FIP_BINIO_IDLE_POLL_DEFAULT_US);
	f403_scheduler_wake();
	return 0;
}

int f403_set_direction(struct f403_card *card, unsigned int number, bool output)
{
	f403_want_present_settings(card);
	card->wanted[number].flags &= ~FIP_BINIO_OUTPUT;
	if (output)
		card->wanted[number].flags |= FIP_BINIO_OUTPUT;
	return f403_apply_settings(card, NULL, BIT(number), false, false);
}

void f403_get_config(struct f403_card *card, struct fip_binio_config *config)
{
	config->flags = FIP_BINIO_CONFIG_CARD;
	if (card->checks_slot) {
		config->flags |= FIP_BINIO_CONFIG_CHECK_SLOT;
		config->slot = card->info.slot;
	}
	config->channels = f403_all_channels(card);
	config->poll_us = card->poller.period_us;
	config->idle_poll_us = card->poller.idle_period_us;
	for (unsigned int i = 0; i < card->info.num_channels; i++)
		config->channel[i] = card->channel[i].config;
}
