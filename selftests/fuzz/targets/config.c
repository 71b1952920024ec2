// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a configuration file. build.mk sends libfip's requests to the device below. */
#include <linux/ioctl.h>

#include "problems.h"

/* Beyond this, planning takes so long that little else would be tried. */
#define MAX_PLANNED_SIZE	400

static enum fip_kind kind;

/* It keeps any settings, and gives them back. */
static struct device {
	struct fip_station_config station;
	struct fip_var_config vars[FIP_SETUP_MAX_VARS];
	struct fip_binio_config binio;
	struct fip_binio_layout layout;
	struct fip_arcnet_settings arcnet;
} device;

enum fip_kind __wrap_fip_device_kind(const struct fip_device *unused)
{
	return kind;
}

const char *__wrap_fip_device_name(const struct fip_device *unused)
{
	return "fuzz0";
}

static void exchange_setup(unsigned long request, struct fip_station_setup *setup)
{
	struct fip_var_config *vars = (void *)(uintptr_t)setup->vars.address;

	if (request == FIP_IOC_STATION_SET_SETUP) {
		device.station = setup->config;
		device.station.num_vars = FIP_STATION_MAX_VARS;
		device.station.num_more_vars = setup->vars.count - FIP_STATION_MAX_VARS;
		memcpy(device.vars, vars, setup->vars.count * sizeof(*vars));
	} else {
		setup->config = device.station;
		setup->vars.count = device.station.num_vars + device.station.num_more_vars;
		memcpy(vars, device.vars, setup->vars.count * sizeof(*vars));
	}
}

int __wrap_fip_device_call(struct fip_device *unused, enum fip_kind wanted, unsigned long request,
			   void *arg, const char *action)
{
	void *kept = kind == FIP_KIND_WORLDFIP ? (void *)&device.station :
		     kind == FIP_KIND_BINIO ? (void *)&device.binio : &device.arcnet;

	if (request == FIP_IOC_STATION_GET_INFO)
		*(struct fip_station_info *)arg = (struct fip_station_info){ .chips = 4 };
	else if (request == FIP_IOC_STATION_SET_SETUP || request == FIP_IOC_STATION_GET_SETUP)
		exchange_setup(request, arg);
	else if (request == FIP_ARCNET_IOC_GET_STATUS)
		*(struct fip_arcnet_status *)arg = (struct fip_arcnet_status){ .node_id = 7,
									       .switch_id = 7 };
	else if (request == FIP_BINIO_IOC_SET_LAYOUT)
		device.layout = *(struct fip_binio_layout *)arg;
	else if (request == FIP_BINIO_IOC_GET_LAYOUT)
		*(struct fip_binio_layout_status *)arg = (struct fip_binio_layout_status){
			.layout = device.layout,
			.flags = device.layout.number[0] ? 0 : FIP_BINIO_LAYOUT_BUILT_IN,
		};
	else if (_IOC_DIR(request) == _IOC_READ)
		memcpy(arg, kept, _IOC_SIZE(request));
	else
		memcpy(kept, arg, _IOC_SIZE(request));
	return 0;
}

static char *apply_and_show(const struct fip_config *config)
{
	char *text;

	device = (struct device){
		.binio.flags = FIP_BINIO_CONFIG_CARD,
		.binio.channels = UINT16_MAX,
	};
	require(!fip_config_apply(NULL, config));

	/* A driver reports a default as its value. */
	device.binio.poll_us = device.binio.poll_us ?: FIP_BINIO_POLL_DEFAULT_US;
	device.binio.idle_poll_us = device.binio.idle_poll_us ?: FIP_BINIO_IDLE_POLL_DEFAULT_US;
	for (int i = 0; i < FIP_BINIO_MAX_CHANNELS; i++)
		if (!device.binio.channel[i].pulse_hz)
			device.binio.channel[i].pulse_hz = FIP_BINIO_PULSE_DEFAULT_HZ;
	require(!fip_config_show(NULL, &text));
	return text;
}

/* What "config show" prints sets a device up just as the file did. */
static void check_shown(const struct fip_config *config)
{
	char *text = apply_and_show(config);
	struct device first = device;
	struct fip_config *shown;

	if (fip_config_parse("shown.ini", text, strlen(text), 0, NULL, &shown))
		property_failed(text, 0, fip_last_error());
	free(apply_and_show(shown));
	if (memcmp(&first, &device, sizeof(device)))
		property_failed(text, 0, "this file means the same as the input");
	fip_config_free(shown);
	free(text);
}

/* A program made for a configuration never overruns with it. */
static void check_made(struct fip_ba *program, const struct fip_config *config,
		       struct fip_problems *problems)
{
	struct fip_timing *timing;

	check_program(program);
	require(!fip_timing_make(program, config, problems, &timing));
	require(!fip_timing_summary(timing)->num_overruns);
	fip_timing_free(timing);
	fip_ba_free(program);
}

static void check_plans(const struct fip_config *config, size_t size)
{
	struct fip_problems *problems = new_problems();
	unsigned int flags = size % 2 ? FIP_PLAN_ALIGNED : 0;
	struct fip_ba *program;
	struct fip_plan *plan;

	if (!fip_ba_generate(config, 0, 0, problems, &program))
		check_made(program, config, problems);
	if (size <= MAX_PLANNED_SIZE && !fip_plan_make(config, flags, problems, &plan)) {
		require(!fip_plan_program(plan, &program));
		check_made(program, config, problems);
		fip_plan_free(plan);
	}
	fip_problems_free(problems);
}

static struct fip_config *parse(const uint8_t *data, size_t size, unsigned int flags)
{
	struct fip_problems *problems = new_problems();
	struct fip_config *config = NULL;

	check_problems(problems, fip_config_parse("fuzz.ini", data, size, flags, problems, &config),
		       size);
	return config;
}

/* That of the file itself, or one that the seeds' descriptions of buses have. */
static bool has_card(struct fip_config *config)
{
	return !fip_config_choose_station(config, NULL) ||
	       !fip_config_choose_station(config, "left");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct fip_config *config = parse(data, size, 0);

	for (kind = FIP_KIND_WORLDFIP; config && kind <= FIP_KIND_ARCNET; kind++)
		if (fip_config_has(config, kind) && (kind != FIP_KIND_WORLDFIP || has_card(config)))
			check_shown(config);
	fip_config_free(config);

	config = parse(data, size, FIP_CONFIG_FOR_MASTER);
	if (config)
		check_plans(config, size);
	fip_config_free(config);
	return 0;
}
