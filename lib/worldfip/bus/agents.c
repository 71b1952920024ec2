// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * What the stations without a host can do: nanoFIP, as CERN released it, and the stand-alone
 * MICROFIP of chapter 2, section 1 of its manual. Pins fix their variables.
 */
#include "worldfip/bus/bus.h"
#include "worldfip/station.h"

#define PINS_SIZE		2
#define ORDER_SIZE		4
#define NANOFIP_MOST		124
#define NANOFIP_BROADCAST_PAGE	0x91
#define NANOFIP_JTAG_ORDER_PAGE	0xaa
#define NANOFIP_JTAG_REPLY_PAGE	0xab
#define NANOFIP_RESET_PAGE	0xe0
/* nanoFIP knows of a frame only after its preamble and start delimiter. */
#define NANOFIP_START_BITS	16

#define time_text(ns)	fip_duration_text(ns, (char [FIP_DURATION_TEXT_SIZE]) { "" })

static bool is_nanofip(const struct fip_remote_settings *agent)
{
	return agent->type == FIP_REMOTE_NANOFIP;
}

static const char *chip_of(const struct fip_remote_settings *agent)
{
	return is_nanofip(agent) ? "nanoFIP" : "stand-alone MICROFIP";
}

static bool has_id(const struct fip_variable_settings *variable, unsigned int page,
		   const struct fip_remote_settings *agent)
{
	return variable->id == (page << 8 | agent->address);
}

static bool answers(const struct fip_remote_settings *agent,
		    const struct fip_variable_settings *variable)
{
	return has_id(variable, FIP_BUS_PRODUCED_PAGE, agent) ||
	       (is_nanofip(agent) && has_id(variable, NANOFIP_JTAG_REPLY_PAGE, agent));
}

static const char *length_key(const struct fip_variable_settings *variable)
{
	return fip_ini_string(variable->section, "length") ? "length" : "format";
}

/* The latest start of an answer that a nanoFIP takes. */
static uint64_t nanofip_patience_ns(const struct fip_network_settings *network)
{
	static const uint64_t silences_ns[] = { 4096000, 150000, 96000 };

	return silences_ns[fip_settings_speed(network)] -
	       NANOFIP_START_BITS * fip_settings_bit_ns(network);
}

static bool check_length(const struct fip_remote_settings *agent,
			 const struct fip_variable_settings *variable, unsigned int length)
{
	if (variable->length != length)
		fip_ini_error(variable->section, length_key(variable),
			      "at %s '%s' this variable has %u bytes, not %u; set length = %u",
			      chip_of(agent), agent->name, length, variable->length, length);
	return variable->length == length;
}

static bool check_pdu(const struct fip_remote_settings *agent,
		      const struct fip_variable_settings *variable)
{
	if (variable->pdu_type != FIP_SETTINGS_PDU_VARIABLE)
		fip_ini_error(variable->section, "pdu_type",
			      "the variables of %s '%s' have pdu_type 0x40; remove this key",
			      chip_of(agent), agent->name);
	else if (!variable->status)
		fip_ini_error(variable->section, "status",
			      "the variables of %s '%s' have a status byte; set status = yes",
			      chip_of(agent), agent->name);
	return variable->pdu_type == FIP_SETTINGS_PDU_VARIABLE && variable->status;
}

static bool reaches_a_card(const struct fip_worldfip_settings *bus,
			   const struct fip_variable_settings *variable)
{
	for (size_t i = 0; i < fip_settings_num_stations(bus); i++)
		if (bus->remotes[i].type == FIP_REMOTE_CARD &&
		    fip_settings_consumes(bus, &bus->remotes[i], variable))
			return true;
	return variable->direction == FIP_SETTINGS_CONSUMED && bus->is_for_microfip;
}

/* The shortest setting of its pins that holds @length bytes, or else the longest. */
static unsigned int nanofip_size(const struct fip_remote_settings *agent, unsigned int length)
{
	static const unsigned int sizes[] = { PINS_SIZE, 8, 16, 32, 64, NANOFIP_MOST };
	size_t i = 0;

	while (!agent->nanofip.standalone && i + 1 < ARRAY_SIZE(sizes) && sizes[i] < length)
		i++;
	return sizes[i];
}

static bool check_nanofip_length(const struct fip_remote_settings *agent,
				 const struct fip_variable_settings *variable, bool for_card)
{
	bool nostat = agent->nanofip.nostat;
	unsigned int length = variable->length, size = nanofip_size(agent, length - !nostat);

	if (!nostat && for_card && !agent->nanofip.standalone) {
		fip_ini_error(agent->section, "nostat",
			      "nanoFIP '%s' adds a status byte of its own to '%s', and a card never takes a value of that length; tie its NOSTAT pin high and set nostat = yes",
			      agent->name, variable->name);
	} else if (length == size + !nostat) {
		return true;
	} else if (!nostat && length == nanofip_size(agent, length)) {
		fip_ini_error(variable->section, length_key(variable),
			      "nanoFIP '%s' adds a status byte of its own to these %u; set length = %u, or tie its NOSTAT pin high and set nostat = yes in [remote %s]",
			      agent->name, length, length + 1, agent->name);
	} else {
		fip_ini_error(variable->section, length_key(variable),
			      "nanoFIP '%s' produces %s bytes%s, not %u; set length = %u",
			      agent->name,
			      agent->nanofip.standalone ? "2" : "2, 8, 16, 32, 64 or 124",
			      nostat ? "" : " and a status byte of its own", length,
			      size + !nostat);
	}
	return false;
}

/* A card's own check would advise a length that the agent cannot have. */
static bool check_card_can_take(const struct fip_remote_settings *agent,
				const struct fip_variable_settings *variable)
{
	bool can_change = is_nanofip(agent) && !agent->nanofip.standalone &&
			  has_id(variable, FIP_BUS_PRODUCED_PAGE, agent);

	if (variable->length % 8 == 0)
		return true;
	fip_ini_error(variable->section, length_key(variable),
		      "a card has only variables of a multiple of 8 bytes, so it cannot exchange these %u with %s '%s'; %s",
		      variable->length, chip_of(agent), agent->name,
		      can_change ? "set the nanoFIP to 8, 16, 32 or 64" :
				   "that takes a general station");
	return false;
}

static bool check_produced(const struct fip_worldfip_settings *bus,
			   const struct fip_variable_settings *variable)
{
	const struct fip_remote_settings *agent = variable->producer;
	bool is_main = has_id(variable, FIP_BUS_PRODUCED_PAGE, agent);
	bool for_card = reaches_a_card(bus, variable), fits = false;

	if (fip_settings_is_management(variable, agent))
		return true;
	if (variable->refreshment_ns)
		fip_ini_error(variable->section, "refreshment",
			      "%s '%s' has no refreshment time to set; remove this key",
			      chip_of(agent), agent->name);

	if (!answers(agent, variable))
		fip_ini_error(variable->section, "id",
			      "%s '%s' does not produce 0x%04x; set id = 0x06%02x", chip_of(agent),
			      agent->name, variable->id, agent->address);
	else if (is_nanofip(agent) && is_main)
		fits = check_nanofip_length(agent, variable, for_card);
	else	/* The two ports, or a JTAG reply, which has as many bytes. */
		fits = check_length(agent, variable, PINS_SIZE);
	return fits && check_pdu(agent, variable) &&
	       (!for_card || check_card_can_take(agent, variable));
}

static void check_nanofip_patience(const struct fip_worldfip_settings *bus,
				   const struct fip_remote_settings *agent,
				   const struct fip_variable_settings *variable)
{
	const struct fip_remote_settings *producer = variable->producer;
	uint64_t answer_ns = producer ? producer->answer_ns : bus->network.turnaround_ns;
	uint64_t patience_ns = nanofip_patience_ns(&bus->network);

	if (answer_ns > patience_ns)
		fip_ini_error(variable->section, "consumers",
			      "nanoFIP '%s' waits %s for a value, but this one comes after %s; lower its producer's turnaround",
			      agent->name, time_text(patience_ns), time_text(answer_ns));
}

static bool check_nanofip_consumed(const struct fip_remote_settings *agent,
				   const struct fip_variable_settings *variable)
{
	bool is_main = has_id(variable, FIP_BUS_CONSUMED_PAGE, agent);
	bool standalone = agent->nanofip.standalone;
	unsigned int page = variable->id >> 8;

	if (!is_main && !has_id(variable, NANOFIP_JTAG_ORDER_PAGE, agent) &&
	    page != NANOFIP_RESET_PAGE && (page != NANOFIP_BROADCAST_PAGE || standalone))
		fip_ini_error(variable->section, "id",
			      "nanoFIP '%s' does not consume 0x%04x; set id = 0x05%02x%s",
			      agent->name, variable->id, agent->address,
			      standalone ? "" : ", or 0x9100 to reach every nanoFIP");
	else if (variable->length > NANOFIP_MOST)
		fip_ini_error(variable->section, length_key(variable),
			      "nanoFIP '%s' takes %d bytes at most; shorten the variable",
			      agent->name, NANOFIP_MOST);
	else if (is_main && standalone && variable->length < PINS_SIZE)
		return check_length(agent, variable, PINS_SIZE);
	else
		return true;
	return false;
}

static bool check_microfip_consumed(const struct fip_worldfip_settings *bus,
				    const struct fip_remote_settings *agent,
				    const struct fip_variable_settings *variable)
{
	bool is_order = has_id(variable, FIP_BUS_ORDER_PAGE, agent);
	bool from_card = variable->producer ? variable->producer->type == FIP_REMOTE_CARD :
			 variable->direction == FIP_SETTINGS_PRODUCED && bus->is_for_microfip;

	if (is_order || has_id(variable, FIP_BUS_CONSUMED_PAGE, agent))
		return check_length(agent, variable, is_order ? ORDER_SIZE : PINS_SIZE) &&
		       (!from_card || check_card_can_take(agent, variable));
	fip_ini_error(variable->section, "id",
		      "stand-alone MICROFIP '%s' does not consume 0x%04x; set id = 0x05%02x for its outputs, or 0x03%02x for its orders",
		      agent->name, variable->id, agent->address, agent->address);
	return false;
}

static bool check_consumed(const struct fip_worldfip_settings *bus,
			   const struct fip_remote_settings *agent,
			   const struct fip_variable_settings *variable)
{
	if (!is_nanofip(agent))
		return check_microfip_consumed(bus, agent, variable) && check_pdu(agent, variable);
	check_nanofip_patience(bus, agent, variable);
	return check_nanofip_consumed(agent, variable) && check_pdu(agent, variable);
}

/* Nothing keeps an agent from answering. */
static bool check_rival(const struct fip_remote_settings *agent,
			const struct fip_variable_settings *variable)
{
	if (variable->producer == agent || !answers(agent, variable))
		return true;
	fip_ini_error(variable->section, variable->producer ? "producer" : "id",
		      "%s '%s' always answers 0x%04x; set producer = %s, or choose another identifier",
		      chip_of(agent), agent->name, variable->id, agent->name);
	return false;
}

static bool check_variable(const struct fip_worldfip_settings *bus,
			   const struct fip_variable_settings *variable)
{
	if (variable->producer && fip_remote_is_agent(variable->producer) &&
	    !check_produced(bus, variable))
		return false;
	for (size_t i = 0; i < fip_settings_num_stations(bus); i++) {
		const struct fip_remote_settings *agent = &bus->remotes[i];

		if (!fip_remote_is_agent(agent))
			continue;
		if (!check_rival(agent, variable) ||
		    (fip_settings_consumes(bus, agent, variable) &&
		     !check_consumed(bus, agent, variable)))
			return false;
	}
	return true;
}

static void check_nanofip_line(const struct fip_network_settings *network,
			       const struct fip_remote_settings *agent)
{
	uint64_t patience_ns = nanofip_patience_ns(network);

	if (network->framing != FIP_FRAMING_IEC)
		fip_ini_error(network->section, "framing",
			      "nanoFIP '%s' knows only the IEC framing; set framing = iec",
			      agent->name);
	if (network->silence_ns <= patience_ns)
		fip_ini_warning(network->section, "silence",
				"when a value for nanoFIP '%s' fails to come, it takes the next identifier for that value and misses it; make silence longer than %s",
				agent->name, time_text(patience_ns));
}

void fip_bus_check_agents(struct fip_worldfip_settings *bus)
{
	bool has_nanofip = false;

	for (size_t i = 0; i < fip_settings_num_stations(bus); i++) {
		const struct fip_remote_settings *agent = &bus->remotes[i];

		if (!is_nanofip(agent))
			continue;
		if (!has_nanofip)
			check_nanofip_line(&bus->network, agent);
		has_nanofip = true;
		if (!agent->address && fip_ini_is_good(agent->section, "address"))
			fip_ini_warning(agent->section, "address",
					"a nanoFIP at address 0x00 obeys every reset order, whichever station it names; choose another");
	}
	for (size_t i = 0; i < bus->num_variables; i++) {
		struct fip_variable_settings *variable = &bus->variables[i];

		variable->broken = variable->broken || !check_variable(bus, variable);
	}
}
