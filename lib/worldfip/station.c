// SPDX-License-Identifier: LGPL-2.1-or-later
/* The station as a whole, its media and its ports. */

#include <string.h>
#include <sys/param.h>

#include "worldfip/station.h"

int fip_station_get_info(struct fip_device *device, struct fip_station_info *info)
{
	return fip_station_call(device, FIP_IOC_STATION_GET_INFO, info, "describe the station");
}

int fip_station_get_config(struct fip_device *device, struct fip_station_config *config)
{
	return fip_station_call(device, FIP_IOC_STATION_GET_CONFIG, config,
				"read the configuration");
}

int fip_station_configure(struct fip_device *device, const struct fip_station_config *config)
{
	return fip_station_call(device, FIP_IOC_STATION_CONFIGURE, (void *)config,
				"configure the station");
}

/* This and the next use the older ioctls where those will do, since every driver has them. */
int fip_station_get_setup(struct fip_device *device, struct fip_station_config *config,
			  struct fip_var_config *vars, size_t room)
{
	struct fip_station_setup setup = {
		.vars = { .address = (uintptr_t)vars, .count = MIN(room, FIP_SETUP_MAX_VARS) },
	};
	int error = fip_station_get_config(device, config);

	if (error)
		return error;
	if (config->num_more_vars) {
		error = fip_station_call(device, FIP_IOC_STATION_GET_SETUP, &setup,
					 "read the configuration");
		if (!error)
			*config = setup.config;
		return error ?: (int)setup.vars.count;
	}
	if (config->num_vars > room)
		return fip_fail(-EMSGSIZE, "%s has %u variables, but there is room for %zu",
				fip_device_name(device), config->num_vars, room);
	for (size_t i = 0; i < config->num_vars; i++)
		vars[i] = config->vars[i];
	return config->num_vars;
}

int fip_station_set_setup(struct fip_device *device, const struct fip_station_config *config,
			  const struct fip_var_config *vars, size_t num_vars)
{
	struct fip_station_setup setup = {
		.config = *config,
		.vars = { .address = (uintptr_t)vars, .count = MIN(num_vars, UINT32_MAX) },
	};

	if (num_vars > FIP_STATION_MAX_VARS)
		return fip_station_call(device, FIP_IOC_STATION_SET_SETUP, &setup,
					"configure the station");

	setup.config.num_vars = num_vars;
	setup.config.num_more_vars = 0;
	memset(setup.config.vars, 0, sizeof(setup.config.vars));
	for (size_t i = 0; i < num_vars; i++)
		setup.config.vars[i] = vars[i];
	return fip_station_configure(device, &setup.config);
}

const char *fip_scan_method_name(unsigned int method)
{
	static const char *const names[] = {
		[FIP_SCAN_OFF] = "off",
		[FIP_SCAN_PROBING] = "probing",
		[FIP_SCAN_LIVE] = "live",
		[FIP_SCAN_RESTARTING] = "restarting",
	};

	return fip_name_in(names, method);
}

int fip_station_stop(struct fip_device *device)
{
	return fip_station_call(device, FIP_IOC_STATION_STOP, NULL, "stop the station");
}

int fip_station_start(struct fip_device *device)
{
	return fip_station_call(device, FIP_IOC_STATION_START, NULL, "start the station");
}

int fip_media_get(struct fip_device *device, struct fip_media *media)
{
	return fip_station_call(device, FIP_IOC_MEDIA_GET, media, "read the state of the media");
}

int fip_media_clear(struct fip_device *device)
{
	return fip_station_call(device, FIP_IOC_MEDIA_CLEAR, NULL, "clear the media's errors");
}

int fip_media_reset(struct fip_device *device, unsigned int media)
{
	struct fip_media_reset reset = { .media = media };

	return fip_station_call(device, FIP_IOC_MEDIA_RESET, &reset, "reset a medium");
}

const char *fip_medium_state_name(unsigned int state)
{
	static const char *const names[] = {
		[FIP_MEDIUM_OK] = "ok",
		[FIP_MEDIUM_FAULT] = "fault",
	};

	return fip_name_in(names, state);
}

static int access_port(struct fip_device *device, unsigned long request, enum fip_port_name name,
		       uint8_t *value, const char *action)
{
	struct fip_port port = { .port = name, .value = *value };
	int error;

	if (name != FIP_PORT_A && name != FIP_PORT_B)
		return fip_fail(-EINVAL, "%s: there is no port %u", fip_device_name(device), name);

	error = fip_station_call(device, request, &port, action);
	if (!error)
		*value = port.value;
	return error;
}

int fip_port_get(struct fip_device *device, enum fip_port_name port, uint8_t *value)
{
	*value = 0;
	return access_port(device, FIP_IOC_PORT_GET, port, value, "read a port");
}

int fip_port_set(struct fip_device *device, enum fip_port_name port, uint8_t value)
{
	return access_port(device, FIP_IOC_PORT_SET, port, &value, "set a port");
}
