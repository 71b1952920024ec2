// SPDX-License-Identifier: GPL-2.0-only
/*
 * The two media and the two parallel ports, which are all on chip 0.
 *
 * A FIELDRIVE line driver has a watchdog, which trips and cuts the transmitter off
 * when that sends for too long. The chip has no interrupt for it, and its flag goes
 * when the chip restarts the line driver, which can be within one cycle of the bus.
 * So that no trip is missed, the chip is told never to restart one while both media
 * are well. It gets the configured policy only once we have seen and counted a trip.
 *
 * On some cards port A resets the line drivers, and the chip's own reset outputs lead
 * nowhere. There the chip never gets the policy, and we restart them ourselves.
 */

#include <linux/delay.h>

#include "card.h"

/* The manual gives no width for the reset that a port makes. */
#define RESET_PULSE_US		10
/* This is the time of the chip's own timer for FIP_RESTART_TIMER. */
#define RESTART_TIME_MS		1000
#define ERROR_EVENT_PERIOD_MS	1000

static bool microfip_has_watchdogs(const struct microfip *mf)
{
	return mf->setup->config.line_driver == FIP_LINE_FIELDRIVE;
}

static bool microfip_restarts_media(const struct microfip *mf)
{
	return microfip_has_watchdogs(mf) && mf->setup->config.medium_restart != FIP_RESTART_NEVER;
}

static u32 microfip_fitted_media(const struct microfip *mf)
{
	return GENMASK(mf->wiring.num_media - 1, 0);
}

/* Returns FIP_MEDIUM_1 and FIP_MEDIUM_2 for those that @status shows tripped. */
static u32 microfip_tripped_media(const struct microfip *mf, u8 status)
{
	return ((status & MSGSA_WDG_CH(0) ? FIP_MEDIUM_1 : 0) |
		(status & MSGSA_WDG_CH(1) ? FIP_MEDIUM_2 : 0)) & microfip_fitted_media(mf);
}

static void microfip_media_note_error(struct microfip *mf, ktime_t now)
{
	struct microfip_media *media = &mf->media;

	media->known.line_errors++;
	fip_count(mf->fdev, MICROFIP_LINE_ERRORS);
	if (ktime_before(now, media->next_error_event))
		return;
	media->next_error_event = ktime_add_ms(now, ERROR_EVENT_PERIOD_MS);
	fip_device_post(mf->fdev, FIP_EVENT_LINE_ERRORS, now, &media->known, sizeof(media->known));
}

static void microfip_media_note_watchdogs(struct microfip *mf, u32 tripped, ktime_t now)
{
	struct microfip_media *media = &mf->media;
	bool hold = (!tripped || mf->wiring.media_on_port_a) && microfip_restarts_media(mf);
	bool has_changed = false;
	unsigned int i;

	for (i = 0; i < mf->wiring.num_media; i++) {
		u32 state = tripped & BIT(i) ? FIP_MEDIUM_FAULT : FIP_MEDIUM_OK;

		if (state == media->known.state[i])
			continue;
		media->known.state[i] = state;
		has_changed = true;
		if (state == FIP_MEDIUM_FAULT) {
			media->known.watchdog_faults[i]++;
			fip_count(mf->fdev, MICROFIP_MEDIUM1_FAULTS + i);
			media->restart_due = ktime_add_ms(now, RESTART_TIME_MS);
		}
	}
	if (hold != media->holds_trips) {
		media->holds_trips = hold;
		microfip_command(mf, 0);
	}
	if (has_changed)
		fip_device_post(mf->fdev, FIP_EVENT_MEDIA, now, &media->known,
				sizeof(media->known));
}

void microfip_media_note_status(struct microfip *mf, u8 status, ktime_t now)
{
	if (status & MSGSA_ERR_ART)
		microfip_media_note_error(mf, now);
	if (microfip_is_running(mf) && microfip_has_watchdogs(mf))
		microfip_media_note_watchdogs(mf, microfip_tripped_media(mf, status), now);
}

/* Follows a change of the station's state. That is an event of its own, so this posts none. */
void microfip_media_note_state(struct microfip *mf)
{
	bool is_known = microfip_is_running(mf) && microfip_has_watchdogs(mf);
	unsigned int i;

	for (i = 0; i < mf->wiring.num_media; i++)
		mf->media.known.state[i] = is_known ? FIP_MEDIUM_OK : FIP_MEDIUM_UNKNOWN;
	mf->media.holds_trips = false;
	mf->media.next_look = 0;
}

/* Brings the counts and states up to date. */
void microfip_media_refresh(struct microfip *mf)
{
	if (microfip_is_running(mf))
		microfip_read_status(mf, ktime_get());
}

static void microfip_reset_line_drivers(struct microfip *mf, u32 media)
{
	static const unsigned int registers[] = {
		[FIP_MEDIUM_1] = RESM1,
		[FIP_MEDIUM_2] = RESM2,
		[FIP_MEDIUM_1 | FIP_MEDIUM_2] = RES12,
	};
	const struct microfip_chip *chip = &mf->chips[0];

	if (mf->wiring.media_on_port_a) {
		microfip_chip_set_port_a(mf, media);
		/* The pulse must not begin later than the delay, so flush the posted write. */
		microfip_read(chip, PIA);
		udelay(RESET_PULSE_US);
		microfip_chip_set_port_a(mf, 0);
	}
	microfip_write(chip, registers[media], 0);
}

void microfip_media_tick(struct microfip *mf)
{
	struct microfip_media *media = &mf->media;
	ktime_t now = ktime_get();
	u32 tripped;

	if (!microfip_is_running(mf) || !microfip_restarts_media(mf))
		return;
	if (!ktime_before(now, media->next_look)) {
		media->next_look = microfip_next_look(now);
		tripped = microfip_tripped_media(mf, microfip_read_status(mf, now));

		/*
		 * The chip's timer may ignore a policy that was set after the trip, so ours
		 * backs it up. The chip does not report polls for presence, so with port A our
		 * timer serves FIP_RESTART_PRESENCE too.
		 */
		if (tripped && microfip_is_running(mf) && !ktime_before(now, media->restart_due) &&
		    (mf->setup->config.medium_restart == FIP_RESTART_TIMER ||
		     mf->wiring.media_on_port_a)) {
			microfip_reset_line_drivers(mf, tripped);
			media->restart_due = ktime_add_ms(now, RESTART_TIME_MS);
		}
	}
	microfip_tick_by(mf, media->next_look);
}

int microfip_ioctl_get_media(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct fip_media *media = arg;

	microfip_lock(mf);
	microfip_media_refresh(mf);
	*media = mf->media.known;
	microfip_unlock(mf);
	return 0;
}

int microfip_ioctl_clear_media(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct fip_media *known = &mf->media.known;

	microfip_lock(mf);
	microfip_media_refresh(mf);
	known->line_errors = 0;
	memset(known->watchdog_faults, 0, sizeof(known->watchdog_faults));
	microfip_unlock(mf);
	return 0;
}

int microfip_ioctl_reset_media(struct fip_file *file, void *arg)
{
	const struct fip_media_reset *reset = arg;
	struct microfip *mf = microfip_of(file);
	int error;

	if (reset->media & ~(FIP_MEDIUM_1 | FIP_MEDIUM_2) || reset->reserved)
		return fip_file_fail_reserved(file);
	if (!reset->media)
		return fip_file_fail(file, -EINVAL, "no medium is named");
	if (!(reset->media & microfip_fitted_media(mf)))
		return fip_file_fail(file, -EINVAL, "the card has only medium 1");

	microfip_lock(mf);
	/* A fault that nobody has seen yet still counts. */
	microfip_media_refresh(mf);
	if (microfip_is_running(mf))
		microfip_reset_line_drivers(mf, reset->media & microfip_fitted_media(mf));
	microfip_media_refresh(mf);
	error = microfip_refuse_state(file);
	microfip_unlock(mf);
	return error;
}

static void microfip_set_port(struct microfip *mf, unsigned int reg, u8 value)
{
	if (reg == PIA && mf->wiring.media_on_port_a) {
		mf->port_a = value & ~PIA_MEDIA;
		microfip_chip_set_port_a(mf, 0);
	} else {
		microfip_write(&mf->chips[0], reg, value);
	}
}

static int microfip_access_port(struct fip_file *file, struct fip_port *port, bool set)
{
	unsigned int reg = port->port == FIP_PORT_A ? PIA : PIB;
	struct microfip *mf = microfip_of(file);
	int error;

	if (!fip_is_zero(port->reserved))
		return fip_file_fail_reserved(file);
	if (port->port > FIP_PORT_B)
		return fip_file_fail(file, -EINVAL, "the chip has only the ports A and B");
	if (set && reg == PIA && mf->wiring.port_a_reserved)
		return fip_file_fail(file, -EPERM, "this card reserves port A for its media");

	/* Ports also work on a stopped station, but not in the middle of a reset. */
	error = microfip_lock_card(file);
	if (error)
		return error;
	if (set)
		microfip_take_over(mf);
	if (!microfip_has_failed(mf)) {
		if (set)
			microfip_set_port(mf, reg, port->value);
		else
			port->value = microfip_read(&mf->chips[0], reg);
	}
	if (!microfip_check_chip(mf, 0))
		error = microfip_refuse_state(file);
	microfip_unlock(mf);
	return error;
}

int microfip_ioctl_get_port(struct fip_file *file, void *arg)
{
	return microfip_access_port(file, arg, false);
}

int microfip_ioctl_set_port(struct fip_file *file, void *arg)
{
	return microfip_access_port(file, arg, true);
}
