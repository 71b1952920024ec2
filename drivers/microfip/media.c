// SPDX-License-Identifier: GPL-2.0-only
/* The two media and the two parallel ports, all on chip 0. */

#include <linux/delay.h>

#include "card.h"

/* The manual gives no width for the reset that a port makes. */
#define RESET_PULSE_US	10

static void microfip_media_set_states(struct microfip *mf, const u32 *states, ktime_t now)
{
	if (!memcmp(mf->media.state, states, sizeof(mf->media.state)))
		return;
	memcpy(mf->media.state, states, sizeof(mf->media.state));
	fip_device_post(mf->fdev, FIP_EVENT_MEDIA, now, &mf->media, sizeof(mf->media));
}

static bool microfip_has_watchdogs(const struct microfip *mf)
{
	return mf->setup->config.line_driver == FIP_LINE_FIELDRIVE;
}

void microfip_media_note_status(struct microfip *mf, u8 status, ktime_t now)
{
	u32 states[FIP_NUM_MEDIA];
	unsigned int i;

	if (status & MSGSA_ERR_ART) {
		mf->media.line_errors++;
		fip_count(mf->fdev, MICROFIP_LINE_ERRORS);
	}
	if (!microfip_is_running(mf) || !microfip_has_watchdogs(mf))
		return;

	for (i = 0; i < FIP_NUM_MEDIA; i++) {
		states[i] = status & MSGSA_WDG_CH(i) ? FIP_MEDIUM_FAULT : FIP_MEDIUM_OK;
		if (states[i] == FIP_MEDIUM_FAULT && mf->media.state[i] != FIP_MEDIUM_FAULT) {
			mf->media.watchdog_faults[i]++;
			fip_count(mf->fdev, MICROFIP_MEDIUM1_FAULTS + i);
		}
	}
	microfip_media_set_states(mf, states, now);
}

/* Starting and stopping are events of their own, so this posts none. */
void microfip_media_note_state(struct microfip *mf)
{
	bool is_known = microfip_is_running(mf) && microfip_has_watchdogs(mf);
	unsigned int i;

	for (i = 0; i < FIP_NUM_MEDIA; i++)
		mf->media.state[i] = is_known ? FIP_MEDIUM_OK : FIP_MEDIUM_UNKNOWN;
}

/* Brings the counts and states up to date. */
static void microfip_media_refresh(struct microfip *mf)
{
	if (microfip_is_running(mf))
		microfip_read_status(mf, ktime_get());
}

int microfip_ioctl_get_media(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct fip_media *media = arg;

	spin_lock_irq(&mf->lock);
	microfip_media_refresh(mf);
	*media = mf->media;
	microfip_unlock(mf);
	return 0;
}

int microfip_ioctl_clear_media(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);

	spin_lock_irq(&mf->lock);
	microfip_media_refresh(mf);
	mf->media.line_errors = 0;
	memset(mf->media.watchdog_faults, 0, sizeof(mf->media.watchdog_faults));
	microfip_unlock(mf);
	return 0;
}

static void microfip_reset_line_drivers(struct microfip *mf, u32 media)
{
	static const unsigned int registers[] = {
		[FIP_MEDIUM_1] = RESM1,
		[FIP_MEDIUM_2] = RESM2,
		[FIP_MEDIUM_1 | FIP_MEDIUM_2] = RES12,
	};
	const struct microfip_chip *chip = &mf->chips[0];

	if (mf->media_on_port_a) {
		microfip_write(chip, PIA, mf->port_a | (PIA_MEDIA & ~media));
		/* Flushes the posted write. */
		microfip_read(chip, PIA);
		udelay(RESET_PULSE_US);
		microfip_write(chip, PIA, mf->port_a | PIA_MEDIA);
	}
	microfip_write(chip, registers[media], 0);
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

	spin_lock_irq(&mf->lock);
	/* A fault that nobody has seen yet still counts. */
	microfip_media_refresh(mf);
	if (microfip_is_running(mf))
		microfip_reset_line_drivers(mf, reset->media);
	microfip_media_refresh(mf);
	error = microfip_refuse_state(file);
	microfip_unlock(mf);
	return error;
}

static void microfip_set_port(struct microfip *mf, unsigned int reg, u8 value)
{
	if (reg == PIA && mf->media_on_port_a) {
		mf->port_a = value & ~PIA_MEDIA;
		value |= PIA_MEDIA;
	}
	microfip_write(&mf->chips[0], reg, value);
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

	/* Ports also work on a stopped station, but not in the middle of a reset. */
	error = microfip_lock_card(file);
	if (error)
		return error;
	if (set)
		microfip_take_over(mf);
	spin_lock_irq(&mf->lock);
	if (!microfip_has_failed(mf)) {
		if (set)
			microfip_set_port(mf, reg, port->value);
		else
			port->value = microfip_read(&mf->chips[0], reg);
	}
	if (!microfip_check_chip(mf, 0))
		error = microfip_refuse_state(file);
	microfip_unlock(mf);
	mutex_unlock(&mf->setup_lock);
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
