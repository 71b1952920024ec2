/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * WorldFIP stations. <linux/fip_worldfip.h> describes the structures, the events
 * and the errors. No call allocates, and only those with a timeout wait for the
 * bus. Calls that change the station need FIP_OPEN_WRITE. Part of <fip.h>.
 */
#ifndef FIP_WORLDFIP_H
#define FIP_WORLDFIP_H

#include <linux/fip_worldfip.h>

#define FIP_MSG_ADDRESS_TEXT_SIZE	12

int fip_station_get_info(struct fip_device *device, struct fip_station_info *info);

/* -ENODATA until it is configured. fip_config_apply() does that from a file. */
int fip_station_get_config(struct fip_device *device, struct fip_station_config *config);
int fip_station_configure(struct fip_device *device, const struct fip_station_config *config);

/*
 * The same for any number of variables, as a station that scans has. Its @config->vars
 * holds only the first eight, so configuring ignores that. Reading returns their number,
 * or -EMSGSIZE if they exceed @room; FIP_SETUP_MAX_VARS is always enough.
 */
int fip_station_get_setup(struct fip_device *device, struct fip_station_config *config,
			  struct fip_var_config *vars, size_t room);
int fip_station_set_setup(struct fip_device *device, const struct fip_station_config *config,
			  const struct fip_var_config *vars, size_t num_vars);

int fip_station_stop(struct fip_device *device);
int fip_station_start(struct fip_device *device);

/* Returns the index in @config->vars of a name, in any letter case, or of a hex identifier. */
int fip_var_find(const struct fip_station_config *config, const char *name);
/* The same among all the variables from fip_station_get_setup(). */
int fip_var_find_in(const struct fip_var_config *vars, size_t num_vars, const char *name);

/* Succeeds for a stale value too, so look at @value->validity. */
int fip_var_read(struct fip_device *device, uint16_t id, struct fip_var_value *value);

/* Publishes a value, and owns the variable from then on. */
int fip_var_write(struct fip_device *device, uint16_t id, const void *data, size_t length);

/*
 * Both for several variables, in one system call. Give each of @writes its id,
 * length and data, with the rest zero, and each of @reads its id. There may be
 * up to FIP_SETUP_MAX_VARS of those, and they are all read at one instant.
 */
int fip_var_exchange(struct fip_device *device, const struct fip_var_value *writes,
		     size_t num_writes, struct fip_var_value *reads, size_t num_reads);

/* Owning a produced variable keeps out other writers, and new configurations. */
int fip_var_claim(struct fip_device *device, uint16_t id);
int fip_var_release(struct fip_device *device, uint16_t id);

/*
 * Queues @msg, which has its destination, flags, length, data and the access
 * point of its source, and gives it its number. The timeout is how long it may
 * wait for the arbiter. Closing @device cancels it.
 */
int fip_msg_queue(struct fip_device *device, struct fip_msg *msg, int64_t timeout_ns);

/* Returns an enum fip_msg_outcome, which is FIP_MSG_PENDING if the timeout comes first. */
int fip_msg_wait(struct fip_device *device, uint64_t number, int64_t timeout_ns);

/*
 * Both in turn. It sets @msg->outcome, and unless that is FIP_MSG_SENT fails:
 * with -ECONNREFUSED, -EHOSTUNREACH (unanswered), -ETIMEDOUT or -ECANCELED.
 * After -EINTR the message is still queued.
 */
int fip_msg_send(struct fip_device *device, struct fip_msg *msg, int64_t timeout_ns);

/* Takes the oldest message that has arrived. */
int fip_msg_receive(struct fip_device *device, struct fip_msg *msg, int64_t timeout_ns);

/* The label of the messages that go this way between these addresses, or NULL. */
const struct fip_msg_label *fip_msg_label_of(const struct fip_station_config *config,
					     enum fip_msg_direction direction,
					     const struct fip_msg *msg);

/* "LSAP" or "LSAP.SEGMENT" in hex, such as "0x0002" or "0102.05". LSAP may be "broadcast". */
int fip_msg_address_parse(const char *text, struct fip_msg_address *address);
const char *fip_msg_address_text(const struct fip_msg_address *address,
				 char text[FIP_MSG_ADDRESS_TEXT_SIZE]);

int fip_media_get(struct fip_device *device, struct fip_media *media);
int fip_media_clear(struct fip_device *device);
/* @media is FIP_MEDIUM_1, FIP_MEDIUM_2 or both. */
int fip_media_reset(struct fip_device *device, unsigned int media);

int fip_port_get(struct fip_device *device, enum fip_port_name port, uint8_t *value);
int fip_port_set(struct fip_device *device, enum fip_port_name port, uint8_t value);

/* The words that fipctl prints, or "unknown". */
const char *fip_validity_name(unsigned int validity);
const char *fip_scan_method_name(unsigned int method);
const char *fip_msg_outcome_name(unsigned int outcome);
const char *fip_medium_state_name(unsigned int state);

#endif
