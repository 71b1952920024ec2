// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "device/array.h"
#include "device/netlink.h"
#include "slot/slot.h"

/* A dump is repeated when devices come or go under it. */
#define DUMP_ATTEMPTS	8

struct entry {
	struct fip_info info;
	struct fip_counter *counters;
	size_t num_counters;
};

struct fip_inventory {
	struct entry *entries;
	size_t count;
	int error;
};

static const struct nla_policy counter_policy[FIP_A_COUNTER_MAX + 1] = {
	[FIP_A_COUNTER_NAME] = { .type = NLA_STRING },
	[FIP_A_COUNTER_VALUE] = { .type = NLA_U64 },
};

static int add_counter(struct entry *entry, struct nlattr *nest)
{
	struct nlattr *attrs[FIP_A_COUNTER_MAX + 1];
	struct fip_counter *counter;

	if (nla_parse_nested(attrs, FIP_A_COUNTER_MAX, nest, counter_policy) ||
	    !attrs[FIP_A_COUNTER_NAME])
		return fip_fail(-EPROTO, "fip_core sent a malformed counter");
	counter = fip_array_append(entry->counters, entry->num_counters);
	if (!counter)
		return fip_fail_no_memory();
	nla_strlcpy(counter->name, attrs[FIP_A_COUNTER_NAME], sizeof(counter->name));
	counter->value = nla_get_u64(attrs[FIP_A_COUNTER_VALUE]);
	return 0;
}

static int add_entry(struct fip_inventory *inventory, struct nlmsghdr *message)
{
	struct nlattr *attrs[FIP_A_DEV_MAX + 1], *attr;
	struct entry *entry;
	int err, left;

	entry = fip_array_append(inventory->entries, inventory->count);
	if (!entry)
		return fip_fail_no_memory();
	err = fip_netlink_parse_device(message, attrs, &entry->info);
	nlmsg_for_each_attr(attr, message, GENL_HDRLEN, left)
		if (!err && nla_type(attr) == FIP_A_DEV_COUNTER)
			err = add_counter(entry, attr);
	return err;
}

static int on_device(struct nl_msg *message, void *context)
{
	struct fip_inventory *inventory = context;

	if (!inventory->error)
		inventory->error = add_entry(inventory, nlmsg_hdr(message));
	return NL_OK;
}

static int dump_devices(struct fip_inventory *inventory)
{
	struct nl_sock *socket;
	int family, err;

	family = fip_netlink_connect(&socket);
	if (family < 0)
		return family;
	nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, on_device, inventory);
	err = genl_send_simple(socket, family, FIP_CMD_DEV_GET, FIP_FAMILY_VERSION, NLM_F_DUMP);
	if (err >= 0)
		err = nl_recvmsgs_default(socket);
	nl_socket_free(socket);
	return err < 0 ? fip_netlink_fail(err, "list the devices") : inventory->error;
}

static int compare_names(const void *a, const void *b)
{
	const struct entry *first = a, *second = b;

	return strverscmp(first->info.name, second->info.name);
}

int fip_inventory_read(struct fip_inventory **inventory)
{
	int attempt, err = -EAGAIN;

	for (attempt = 0; attempt < DUMP_ATTEMPTS && err == -EAGAIN; attempt++) {
		struct fip_inventory *found = calloc(1, sizeof(*found));

		if (!found)
			return fip_fail_no_memory();
		err = dump_devices(found);
		if (err) {
			fip_inventory_free(found);
			continue;
		}
		if (found->count)
			qsort(found->entries, found->count, sizeof(struct entry), compare_names);
		*inventory = found;
	}
	return err;
}

void fip_inventory_free(struct fip_inventory *inventory)
{
	size_t i;

	if (!inventory)
		return;
	for (i = 0; i < inventory->count; i++)
		free(inventory->entries[i].counters);
	free(inventory->entries);
	free(inventory);
}

size_t fip_inventory_count(const struct fip_inventory *inventory)
{
	return inventory->count;
}

int fip_inventory_find(const struct fip_inventory *inventory, const char *name)
{
	char known[512] = "";
	size_t i, length = 0;

	for (i = 0; i < inventory->count; i++) {
		const struct fip_info *info = &inventory->entries[i].info;

		if (!strcmp(info->name, name))
			return (int)i;
		if (length < sizeof(known))
			length += snprintf(known + length, sizeof(known) - length, " %s",
					   info->name);
	}
	for (i = 0; i < inventory->count; i++)
		if (fip_slot_leads_to(name, &inventory->entries[i].info))
			return (int)i;
	if (!inventory->count)
		return fip_fail(-ENODEV, "%s: no such device; no board is bound", name);
	return fip_fail(-ENODEV, "%s: no such device; the devices are%s", name, known);
}

const struct fip_info *fip_inventory_info(const struct fip_inventory *inventory, size_t index)
{
	return index < inventory->count ? &inventory->entries[index].info : NULL;
}

const struct fip_counter *fip_inventory_counters(const struct fip_inventory *inventory,
						 size_t index, size_t *count)
{
	*count = index < inventory->count ? inventory->entries[index].num_counters : 0;
	return *count ? inventory->entries[index].counters : NULL;
}
