// SPDX-License-Identifier: LGPL-2.1-or-later

#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "worldfip/station.h"

int fip_var_find_in(const struct fip_var_config *vars, size_t num_vars, const char *name)
{
	int count = MIN(num_vars, FIP_SETUP_MAX_VARS);
	const char *names[FIP_SETUP_MAX_VARS];
	const char *closest;
	uint64_t id;

	for (int i = 0; i < count; i++) {
		if (*name && !strcasecmp(vars[i].name, name))
			return i;
		names[i] = vars[i].name;
	}

	if (!fip_parse_hex(name, 0, UINT16_MAX, &id)) {
		for (int i = 0; i < count; i++) {
			if (vars[i].id == id)
				return i;
		}
	}

	closest = fip_text_closest(name, names, count);
	if (closest && *closest)
		return fip_fail(-ENOENT, "no variable '%s' is configured; did you mean '%s'?", name,
				closest);
	return fip_fail(-ENOENT, "no variable '%s' is configured", name);
}

int fip_var_find(const struct fip_station_config *config, const char *name)
{
	int index = fip_var_find_in(config->vars, MIN(config->num_vars, FIP_STATION_MAX_VARS),
				    name);

	if (index < 0 && config->num_more_vars)
		return fip_fail(index,
				"'%s' is not among the first %d variables; look for it with fip_var_find_in()",
				name, FIP_STATION_MAX_VARS);
	return index;
}

/* Every driver has this older ioctl. */
static int exchange_few(struct fip_device *device, const struct fip_var_value *writes,
			size_t num_writes, struct fip_var_value *reads, size_t num_reads,
			const char *action)
{
	struct fip_var_exchange exchange = { .num_writes = num_writes, .num_reads = num_reads };
	size_t i;
	int error;

	for (i = 0; i < num_writes; i++)
		exchange.values[i] = writes[i];
	for (i = 0; i < num_reads; i++)
		exchange.values[num_writes + i].id = reads[i].id;

	error = fip_station_call(device, FIP_IOC_VAR_EXCHANGE, &exchange, action);
	for (i = 0; !error && i < num_reads; i++)
		reads[i] = exchange.values[num_writes + i];
	return error;
}

int fip_var_exchange(struct fip_device *device, const struct fip_var_value *writes,
		     size_t num_writes, struct fip_var_value *reads, size_t num_reads)
{
	struct fip_var_batch batch = {
		.writes = { .address = (uintptr_t)writes, .count = num_writes },
		.reads = { .address = (uintptr_t)reads, .count = num_reads },
	};
	const char *action = "exchange variables";

	if (!num_writes)
		action = "read a variable";
	else if (!num_reads)
		action = "write a variable";

	if (num_writes <= FIP_EXCHANGE_MAX_VALUES &&
	    num_reads <= FIP_EXCHANGE_MAX_VALUES - num_writes)
		return exchange_few(device, writes, num_writes, reads, num_reads, action);
	if (num_writes > FIP_STATION_MAX_VARS || num_reads > FIP_SETUP_MAX_VARS)
		return fip_fail(-EINVAL, "%s: cannot write more than %d values at once, or read %d",
				fip_device_name(device), FIP_STATION_MAX_VARS, FIP_SETUP_MAX_VARS);
	return fip_station_call(device, FIP_IOC_VAR_BATCH, &batch, action);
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
