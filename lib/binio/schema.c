// SPDX-License-Identifier: LGPL-2.1-or-later
/* The sections [binio], [channel G.C] and [layout], which together describe a whole card. */
#include <stdlib.h>
#include <string.h>

#include "config/config.h"
#include "layout.h"

struct card_settings {
	struct fip_binio_config config;
	struct fip_binio_layout layout;
	bool has_layout;
};

static void warn_of_surprises(struct fip_ini_section *section,
			      const struct fip_binio_channel_config *channel)
{
	bool closed = channel->flags & FIP_BINIO_INITIALLY_CLOSED;
	bool compared = channel->flags & FIP_BINIO_COMPARE;

	if (!(channel->flags & FIP_BINIO_OUTPUT)) {
		if (closed || compared || channel->watchdog_us)
			fip_ini_warning(section, NULL,
					"initial, compare and watchdog do nothing without direction = output");
	} else if (closed && channel->watchdog_us) {
		fip_ini_warning(section, "initial",
				"the watchdog opens this output again, without a fault, unless it is written in time");
	}
	if (fip_ini_is_good(section, "pulse_rate") &&
	    channel->current_mode != FIP_BINIO_CURRENT_PULSED)
		fip_ini_warning(section, "pulse_rate",
				"pulse_rate does nothing without current = pulsed");
}

static void read_channel(struct fip_ini_section *section, struct fip_binio_config *config)
{
	size_t errors_before = fip_problems_errors(section->ini->problems);
	int number = fip_binio_channel_number(section->name);
	struct fip_binio_channel_config channel = {};

	if (number < 0)
		fip_ini_error(section, NULL,
			      "'%s' is no channel; write [channel 1.1] to [channel 4.4]",
			      section->name);

	fip_keys_read(fip_binio_channel_keys, section, &channel);
	for (unsigned int i = 0; channel.name[0] && i < FIP_BINIO_MAX_CHANNELS; i++)
		if (!strcasecmp(channel.name, config->channel[i].name))
			fip_ini_error(section, "name", "name: %s is already called '%s'",
				      fip_binio_channel_text(i), config->channel[i].name);
	if (fip_problems_errors(section->ini->problems) == errors_before)
		warn_of_surprises(section, &channel);

	if (number >= 0) {
		config->channel[number] = channel;
		config->channels |= BIT(number);
	}
}

static int read_sections(struct fip_ini *ini, unsigned int flags, void **settings)
{
	struct fip_ini_section *section = fip_ini_single(ini, "binio");
	struct fip_ini_section *layout = fip_ini_single(ini, "layout");
	struct card_settings *card;

	if (!fip_ini_next(ini, "channel", NULL) && !section && !layout)
		return 0;
	card = calloc(1, sizeof(*card));
	if (!card)
		return fip_fail_no_memory();

	card->config.flags = FIP_BINIO_CONFIG_CARD;
	fip_keys_read(fip_binio_card_keys, section, &card->config);
	fip_ini_for_each(section, ini, "channel")
		read_channel(section, &card->config);
	card->has_layout = layout;
	if (layout)
		fip_binio_layout_read(layout, &card->layout);
	*settings = card;
	return 0;
}

const struct fip_binio_layout *fip_config_binio_layout(const struct fip_config *config)
{
	const struct card_settings *card = fip_config_settings(config, FIP_KIND_BINIO);

	return card && card->has_layout ? &card->layout : NULL;
}

const struct fip_binio_config *fip_config_binio_settings(const struct fip_config *config)
{
	const struct card_settings *card = fip_config_settings(config, FIP_KIND_BINIO);

	return card ? &card->config : NULL;
}

static int apply_channels(struct fip_device *device, const struct fip_binio_config *settings)
{
	struct fip_binio_config config;
	uint32_t channels;
	int err;

	err = fip_binio_get_config(device, &config);
	if (err)
		return err;

	/* The channels that the file leaves out become plain inputs. */
	channels = config.channels;
	config = *settings;
	config.channels |= channels;
	return fip_binio_set_config(device, &config);
}

static int apply(struct fip_device *device, const void *settings)
{
	const struct card_settings *card = settings;
	struct fip_binio_layout_status before;
	char reason[512];
	int err;

	if (!card->has_layout)
		return apply_channels(device, &card->config);

	err = fip_binio_get_layout(device, &before) ?: fip_binio_set_layout(device, &card->layout);
	if (err)
		return err;
	err = apply_channels(device, &card->config);
	/* A layout that did not work is not worth going back to. */
	if (!err || !(before.flags & FIP_BINIO_LAYOUT_PROVEN))
		return err;

	snprintf(reason, sizeof(reason), "%s", fip_last_error());
	fip_binio_set_layout(device, &before.layout);
	return fip_fail(err, "%s", reason);
}

static int show_layout(struct fip_device *device, FILE *out)
{
	struct fip_binio_layout_status status;
	int err = fip_binio_get_layout(device, &status);

	/* An older driver has only the built-in layout. */
	if (err)
		return err == -ENOTTY ? 0 : err;
	if (!(status.flags & FIP_BINIO_LAYOUT_BUILT_IN)) {
		fputc('\n', out);
		fip_binio_layout_print(&status.layout, out);
	}
	return 0;
}

static int show(struct fip_device *device, FILE *out)
{
	static const struct fip_binio_channel_config plain = {
		.pulse_hz = FIP_BINIO_PULSE_DEFAULT_HZ,
	};
	struct fip_binio_config config;
	int err;

	err = fip_binio_get_config(device, &config);
	if (err)
		return err;

	fputs("[binio]\n", out);
	fip_keys_print(fip_binio_card_keys, &config, out);
	for (unsigned int i = 0; i < FIP_BINIO_MAX_CHANNELS; i++) {
		if (!(config.channels & BIT(i)) ||
		    !memcmp(&config.channel[i], &plain, sizeof(plain)))
			continue;
		fprintf(out, "\n[channel %s]\n", fip_binio_channel_text(i));
		fip_keys_print(fip_binio_channel_keys, &config.channel[i], out);
	}
	return show_layout(device, out);
}

static const char *name_of(const void *settings, unsigned int number)
{
	const struct fip_binio_config *config = settings;

	if (number >= FIP_BINIO_MAX_CHANNELS || !*config->channel[number].name)
		return NULL;
	return config->channel[number].name;
}

const struct fip_config_schema fip_binio_schema = {
	.read = read_sections,
	.free = free,
	.apply = apply,
	.show = show,
	.name_of = name_of,
};
