// SPDX-License-Identifier: LGPL-2.1-or-later

#include <string.h>
#include <strings.h>

#include "worldfip/station.h"

int fip_var_find(const struct fip_station_config *config, const char *name)
{
	const char *names[FIP_STATION_MAX_VARS];
	size_t count = 0;
	const char *closest;
	uint64_t id;
	int i;

	for (i = 0; i < config->num_vars && i < FIP_STATION_MAX_VARS; i++) {
		if (*name && !strcasecmp(config->vars[i].name, name))
			return i;
		names[count++] = config->vars[i].name;
	}

	if (!fip_parse_hex(name, 0, UINT16_MAX, &id)) {
		for (i = 0; (size_t)i < count; i++) {
			if (config->vars[i].id == id)
				return i;
		}
	}

	closest = fip_text_closest(name, names, count);
	if (closest && *closest)
		return fip_fail(-ENOENT, "no variable '%s' is configured; did you mean '%s'?", name,
				closest);
	return fip_fail(-ENOENT, "no variable '%s' is configured", name);
}

int fip_var_exchange(struct fip_device *device, const struct fip_var_value *writes,
		     size_t num_writes, struct fip_var_value *reads, size_t num_reads)
{
	struct fip_var_exchange exchange = { .num_writes = num_writes, .num_reads = num_reads };
	const char *action = "exchange variables";
	size_t i;
	int error;

	if (num_writes > FIP_EXCHANGE_MAX_VALUES ||
	    num_reads > FIP_EXCHANGE_MAX_VALUES - num_writes)
		return fip_fail(-EINVAL, "%s: cannot exchange more than %d values at once",
				fip_device_name(device), FIP_EXCHANGE_MAX_VALUES);
	for (i = 0; i < num_writes; i++)
		exchange.values[i] = writes[i];
	for (i = 0; i < num_reads; i++)
		exchange.values[num_writes + i].id = reads[i].id;

	if (!num_writes)
		action = "read a variable";
	else if (!num_reads)
		action = "write a variable";
	error = fip_station_call(device, FIP_IOC_VAR_EXCHANGE, &exchange, action);
	for (i = 0; !error && i < num_reads; i++)
		reads[i] = exchange.values[num_writes + i];
	return error;
}

int fip_var_read(struct fip_device *device, uint16_t id, struct fip_var_value *value)
{
	*value = (struct fip_var_value){ .id = id };
	return fip_var_exchange(device, NULL, 0, value, 1);
}

int fip_var_write(struct fip_device *device, uint16_t id, const void *data, size_t length)
{
	struct fip_var_value value = { .id = id, .length = length };

	if (length > sizeof(value.data))
		return fip_fail(-EMSGSIZE, "%s: no variable holds %zu bytes",
				fip_device_name(device), length);
	if (length)
		memcpy(value.data, data, length);
	return fip_var_exchange(device, &value, 1, NULL, 0);
}

int fip_var_claim(struct fip_device *device, uint16_t id)
{
	struct fip_var_ref ref = { .id = id };

	return fip_station_call(device, FIP_IOC_VAR_CLAIM, &ref, "claim a variable");
}

int fip_var_release(struct fip_device *device, uint16_t id)
{
	struct fip_var_ref ref = { .id = id };

	return fip_station_call(device, FIP_IOC_VAR_RELEASE, &ref, "release a variable");
}

const char *fip_validity_name(unsigned int validity)
{
	static const char *const names[] = {
		[FIP_VALUE_NEVER] = "never",
		[FIP_VALUE_VALID] = "valid",
		[FIP_VALUE_EXPIRED] = "expired",
	};

	return fip_name_in(names, validity);
}
