// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Every key of the WorldFIP sections. A row with CONFIG(), VAR() or LABEL() is
 * also passed to the driver in that member, and printed from it by "config show".
 * The other files of this folder supply the defaults that depend on other keys.
 */
#include "worldfip/settings/reader.h"
#include "worldfip/station.h"

#define HOUR		(3600000000 * USEC)
#define LINE_TIME	FIP_RANGE(DURATION, USEC, 100000 * USEC)
#define PERIOD		FIP_RANGE(DURATION, USEC, HOUR)
#define DELAY		FIP_RANGE(DURATION, 0, HOUR)
#define BYTE		FIP_RANGE(HEX, 0, UINT8_MAX)
#define IDENTIFIER	FIP_RANGE(HEX, 0, UINT16_MAX)
#define SEGMENT		FIP_RANGE(HEX, 0, FIP_SEGMENT_MAX)
#define PRIORITY	FIP_RANGE(UINT, 0, 15)

#define IN(section, member)	.field = FIP_MEMBER(struct fip_##section##_settings, member)
#define GIVEN(section, member)	.given = FIP_MEMBER(struct fip_##section##_settings, member)

#define DEVICE(type, member, flag) \
	.device = FIP_FLAG(struct type, member, flag), .is_always_shown = true
#define CONFIG(member)		DEVICE(fip_station_config, member, 0)
#define CONFIG_FLAG(flag)	DEVICE(fip_station_config, flags, flag)
#define CONFIG_GIVEN(flag)	.device_given = FIP_FLAG(struct fip_station_config, flags, flag)
#define VAR(member)		DEVICE(fip_var_config, member, 0)
#define LABEL(member)		DEVICE(fip_msg_label, member, 0)

const struct fip_key fip_network_keys[] = {
	{ "speed", FIP_KEY_RATE, IN(network, speed), CONFIG(bit_rate), .fallback = DEFAULT_SPEED },
	{ "framing", FIP_CHOICE("iec", "nfc"), IN(network, framing), CONFIG(framing) },
	{ "turnaround", LINE_TIME, IN(network, turnaround_ns), CONFIG(turnaround_ns) },
	{ "silence", LINE_TIME, IN(network, silence_ns), CONFIG(silence_ns) },
	{ "clock_multiplier", FIP_KEY_BOOL, IN(network, clock_multiplier) },
	{ "strict", FIP_KEY_BOOL, IN(network, strict), .fallback = true },
	{}
};

const struct fip_key fip_station_keys[] = {
	{ "address", BYTE, IN(station, address), GIVEN(station, has_address), CONFIG(address),
	  CONFIG_GIVEN(FIP_STATION_ADDRESS) },
	{ "segment", SEGMENT, IN(station, segment), CONFIG(segment) },
	{ "identification", FIP_DEFERRED(BYTES), IN(station, identification),
	  CONFIG(identification) },
	{ "sync", IDENTIFIER, IN(station, sync), GIVEN(station, has_sync), CONFIG(sync_id),
	  CONFIG_GIVEN(FIP_STATION_SYNC) },
	{ "presence", FIP_KEY_BOOL, IN(station, presence), .fallback = true },
	{ "messages", FIP_KEY_BOOL, IN(station, messages), CONFIG_FLAG(FIP_STATION_MESSAGES),
	  .fallback = true },
	{ "broadcasts", FIP_KEY_BOOL, IN(station, broadcasts), GIVEN(station, has_broadcasts),
	  CONFIG_FLAG(FIP_STATION_BROADCASTS) },
	{ "acknowledge", FIP_KEY_BOOL, IN(station, acknowledge),
	  CONFIG_FLAG(FIP_STATION_ACKNOWLEDGE), .fallback = true },
	{ "retries", FIP_RANGE(UINT, 0, 3), IN(station, retries), CONFIG(retries), .fallback = 1 },
	{}
};

const struct fip_key fip_microfip_keys[] = {
	{ "chips", FIP_RANGE(UINT, 1, MICROFIP_MAX_CHIPS), IN(microfip, chips), .fallback = 1,
	  .is_always_shown = true },
	{ "line_driver", FIP_CHOICE("fieldrive", "creol"), IN(microfip, line_driver),
	  CONFIG(line_driver) },
	{ "medium_restart", FIP_CHOICE("timer", "presence", "never"), IN(microfip, medium_restart),
	  CONFIG(medium_restart) },
	{ "port_filter", FIP_RANGE(DURATION, 0, INT64_MAX), IN(microfip, port_filter_ns),
	  CONFIG(port_filter_ns) },
	{ "scan", FIP_KEY_BOOL, IN(microfip, scan),
	  .device = FIP_FLAG(struct fip_station_config, flags, FIP_STATION_SCAN) },
	{}
};

const struct fip_key fip_remote_keys[] = {
	{ "address", BYTE, IN(remote, address), .is_required = true },
	{ "type", FIP_CHOICE("general", "card", "nanofip", "microfip-standalone"), IN(remote, type),
	  GIVEN(remote, has_type) },
	{ "presence", FIP_KEY_BOOL, IN(remote, presence) },
	{ "priority", PRIORITY, IN(remote, priority), GIVEN(remote, is_arbiter) },
	{ "turnaround", LINE_TIME, IN(remote, turnaround_ns) },
	{}
};

const struct fip_key fip_nanofip_keys[] = {
	{ "nostat", FIP_KEY_BOOL, IN(nanofip, nostat) },
	{ "mode", FIP_CHOICE("memory", "standalone"), IN(nanofip, standalone) },
	{}
};

const struct fip_key fip_variable_keys[] = {
	{ "id", IDENTIFIER, IN(variable, id), VAR(id), .is_required = true },
	{ "pdu_type", BYTE, IN(variable, pdu_type), .fallback = FIP_SETTINGS_PDU_VARIABLE },
	{ "direction", FIP_CHOICE("produced", "consumed", "remote"), .min = FIP_SETTINGS_PRODUCED,
	  IN(variable, direction), VAR(direction), .fallback = FIP_SETTINGS_REMOTE },
	{ "length", FIP_RANGE(UINT, 1, FIP_SETTINGS_MAX_VARIABLE), IN(variable, length),
	  VAR(length) },
	{ "format", FIP_DEFERRED(TEXT), IN(variable, format) },
	{ "period", PERIOD, IN(variable, period_ns),
	  .device = FIP_MEMBER(struct fip_var_config, period_ns) },
	{ "promptness", FIP_RANGE(LIFETIME, USEC, HOUR), IN(variable, promptness_ns) },
	{ "refreshment", FIP_RANGE(LIFETIME, USEC, HOUR), IN(variable, refreshment_ns) },
	{ "status", FIP_KEY_BOOL, IN(variable, status) },
	{ "producer", FIP_DEFERRED(TEXT) },
	{ "consumers", FIP_DEFERRED(TEXT) },
	{ "send_messages", FIP_CHOICE("no", "aperiodic", "periodic"), IN(variable, send_messages) },
	{ "receive_messages", FIP_KEY_BOOL, IN(variable, receive_messages) },
	{ "requests", FIP_KEY_BOOL, IN(variable, requests) },
	{}
};

const struct fip_key fip_message_keys[] = {
	{ "station", FIP_DEFERRED(TEXT) },
	{ "sender", FIP_DEFERRED(TEXT) },
	{ "receiver", FIP_DEFERRED(TEXT) },
	{ "direction", FIP_CHOICE("received", "sent"), IN(message, sent), .is_required = true,
	  .is_always_shown = true },
	{ "source", IDENTIFIER, IN(message, source.id), LABEL(source.lsap), .is_required = true,
	  .is_deferred = true },
	{ "source_segment", SEGMENT, IN(message, source.segment), LABEL(source.segment) },
	{ "destination", IDENTIFIER, IN(message, destination.id), LABEL(destination.lsap),
	  .is_required = true, .is_deferred = true },
	{ "destination_segment", SEGMENT, IN(message, destination.segment),
	  LABEL(destination.segment) },
	{ "length", FIP_RANGE(UINT, 0, FIP_SETTINGS_MAX_MESSAGE), IN(message, length),
	  LABEL(length), .fallback = FIP_SETTINGS_MAX_MESSAGE },
	{ "format", FIP_DEFERRED(TEXT), IN(message, format) },
	{ "period", PERIOD, IN(message, period_ns),
	  .device = FIP_MEMBER(struct fip_msg_label, period_ns) },
	{ "acknowledge", FIP_KEY_BOOL, IN(message, acknowledge),
	  DEVICE(fip_msg_label, flags, FIP_MSG_ACKNOWLEDGED) },
	{ "mode", FIP_CHOICE("aperiodic", "periodic"), .min = FIP_SETTINGS_APERIODIC,
	  IN(message, mode) },
	{ "channel", FIP_DEFERRED(TEXT) },
	{ "event", FIP_RANGE(UINT, 1, 251), IN(message, event) },
	{}
};

const struct fip_key fip_list_keys[] = {
	{ "urgent", FIP_KEY_BOOL, IN(list, urgent) },
	{ "variables", FIP_DEFERRED(TEXT), .is_required = true },
	{}
};

const struct fip_key fip_arbiter_keys[] = {
	{ "program", FIP_DEFERRED(TEXT) },
	{ "program2", FIP_DEFERRED(TEXT) },
	{ "enabled", FIP_KEY_BOOL, IN(arbiter, enabled) },
	{ "priority", PRIORITY, IN(arbiter, priority) },
	{ "start_delay", DELAY, IN(arbiter, start_delay_ns) },
	{ "padding", IDENTIFIER, IN(arbiter, padding), .fallback = FIP_SETTINGS_PADDING },
	{ "slot_time", FIP_RANGE(DURATION, FIP_BA_MIN_SLOT_NS, FIP_BA_MAX_SLOT_NS),
	  IN(arbiter, slot_time_ns), GIVEN(arbiter, has_slot_time), .fallback = 100 * USEC },
	{ "cycle", PERIOD, IN(arbiter, cycle_ns) },
	{ "message_window", DELAY, IN(arbiter, message_window_ns) },
	{ "aperiodic_window", DELAY, IN(arbiter, aperiodic_window_ns) },
	{}
};
