// SPDX-License-Identifier: GPL-2.0-or-later
/* The part "microfip-agent": MICROFIP with SLONE high, after chapter 2, section 1 of its manual. */
#include <string.h>

#include "microfip_pins.h"

/* High bytes of its identifiers. */
#define CONFIGURATION		0x03
#define OUTPUTS			0x05
#define INPUTS			0x06
#define NOTHING			0

#define ORDER_START		0x96
#define ORDER_RESET		0x99
/* Inactive outputs, both filters at 10 ms, a promptness of 1 s. */
#define FIXED_OPTIONS		0xbc

struct configuration {
	uint8_t order;
	uint8_t options;
	uint8_t fallback[MICROFIP_PORTS];
};

struct agent {
	struct wf_station station;
	struct wf_node node;
	struct microfip_pins pins;
	uint8_t address;
	uint32_t turnaround_code;
	uint32_t silence_code;
	bool measured_turnaround;
	bool remote_start;
	uint8_t identification[WF_PDU_HEADER + WF_IDENTIFICATION_SIZE];

	bool started;
	struct configuration configuration;
	uint8_t awaited;
	uint64_t awaited_since;
	uint8_t outputs[MICROFIP_PORTS];
	struct sim_timer promptness;	/* pending while @outputs is valid */
};

static struct agent *agent_of(struct part *part)
{
	return container_of(part, struct agent, station.part);
}

static struct wf_timing timing(const struct wf_node *node)
{
	const struct agent *agent = container_of(node, struct agent, node);

	return microfip_timing(wf_node_signal(node).speed, agent->turnaround_code,
			       agent->silence_code, agent->measured_turnaround);
}

static bool is_significant(const struct agent *agent)
{
	return agent->started && !agent->pins.supply_fault;
}

static bool is_running(const struct agent *agent)
{
	return is_significant(agent) && agent->promptness.pending;
}

static void drive_outputs(void *context)
{
	struct agent *agent = context;
	const struct configuration *configuration = &agent->configuration;

	for (int i = 0; i < MICROFIP_PORTS; i++) {
		uint8_t fallback = configuration->options & BIT(i) ? configuration->fallback[i] : 0;

		microfip_port_write(&agent->pins.ports[i],
				    is_running(agent) ? agent->outputs[i] : fallback);
	}
}

static void configure(struct agent *agent, struct configuration configuration, bool started)
{
	agent->configuration = configuration;
	agent->started = started;
	microfip_port_set_filter(&agent->pins.ports[0], configuration.options >> 2 & 3);
	microfip_port_set_filter(&agent->pins.ports[1], configuration.options >> 4 & 3);
	sim_timer_stop(&agent->promptness);
	drive_outputs(agent);
}

static void reset(struct agent *agent)
{
	configure(agent, (struct configuration){ .options = FIXED_OPTIONS }, !agent->remote_start);
}

static void consume_configuration(struct agent *agent, const struct wf_frame *frame)
{
	struct configuration configuration;

	if (!wf_frame_has_variable(frame, sizeof(configuration)) || !wf_frame_is_fresh(frame))
		return;
	memcpy(&configuration, wf_field(frame) + WF_PDU_HEADER, sizeof(configuration));
	if (configuration.order == ORDER_RESET)
		reset(agent);
	else if (configuration.order == ORDER_START && !agent->started && !agent->pins.supply_fault)
		configure(agent, configuration, true);
}

static void consume_outputs(struct agent *agent, const struct wf_frame *frame)
{
	if (!agent->started || !wf_frame_has_variable(frame, MICROFIP_PORTS))
		return;
	memcpy(agent->outputs, wf_field(frame) + WF_PDU_HEADER, MICROFIP_PORTS);
	if (wf_frame_is_fresh(frame))
		sim_timer_after(&agent->promptness,
				microfip_promptness(agent->configuration.options >> 6));
	else
		sim_timer_stop(&agent->promptness);
	drive_outputs(agent);
}

static void produce_inputs(struct agent *agent)
{
	uint8_t ports[MICROFIP_PORTS], pdu[WF_MAX_PDU];
	size_t length;

	for (int i = 0; i < MICROFIP_PORTS; i++)
		ports[i] = microfip_port_read(&agent->pins.ports[i]);
	length = wf_pdu_build(pdu, ports, sizeof(ports), is_significant(agent) ? WF_MPS_GOOD : 0);
	wf_node_reply(&agent->node, WF_RP_DAT, pdu, length);
}

static void on_id_dat(struct agent *agent, uint8_t variable)
{
	struct wf_node *node = &agent->node;

	if (variable == WF_PRESENCE) {
		wf_tap_reset_drivers(node->tap, WF_BOTH_MEDIA);
		wf_node_reply(node, WF_RP_DAT, wf_presence_pdu, sizeof(wf_presence_pdu));
	} else if (variable == WF_IDENTIFICATION) {
		wf_node_reply(node, WF_RP_DAT, agent->identification,
			      sizeof(agent->identification));
	} else if (variable == INPUTS) {
		produce_inputs(agent);
	} else if (variable == OUTPUTS || (variable == CONFIGURATION && agent->remote_start)) {
		agent->awaited = variable;
		agent->awaited_since = wf_node_now(node);
	}
}

static void receive(struct wf_node *node, const struct wf_reception *reception)
{
	struct agent *agent = container_of(node, struct agent, node);
	const struct wf_frame *frame = reception->frame;
	uint8_t awaited = agent->awaited;

	agent->awaited = NOTHING;
	if (reception->quality != WF_INTACT)
		return;
	if (wf_frame_is_identifier(frame)) {
		if (wf_frame_type(frame) == WF_ID_DAT && wf_field(frame)[1] == agent->address)
			on_id_dat(agent, wf_field(frame)[0]);
		return;
	}
	if (awaited == NOTHING || reception->start - agent->awaited_since > timing(node).silence)
		return;
	if (awaited == OUTPUTS)
		consume_outputs(agent, frame);
	else
		consume_configuration(agent, frame);
}

static const struct wf_node_ops node_ops = { .receive = receive, .timing = timing };

static void read_identification(struct agent *agent, struct fip_ini_section *section)
{
	bool push_pull = !wf_read_either(section, "outputs", "push-pull", "open-drain");
	const struct microfip_port *ports = agent->pins.ports;
	uint8_t *byte = agent->identification;
	uint32_t constructor = 0, model = 0;

	fip_ini_hex(section, "constructor", 0, UINT16_MAX, &constructor);
	fip_ini_hex(section, "model", 0, UINT16_MAX, &model);
	*byte++ = WF_PDU_IDENTIFICATION;
	*byte++ = WF_IDENTIFICATION_SIZE;
	*byte++ = 1;			/* profile */
	*byte++ = agent->remote_start;	/* class */
	*byte++ = constructor & 0xff;
	*byte++ = constructor >> 8;
	*byte++ = model & 0xff;
	*byte++ = model >> 8;
	*byte++ = 1;			/* version */
	*byte = ports[0].input | ports[1].input << 1 | ports[0].inverted << 2 |
		ports[1].inverted << 3 | push_pull << 4;
}

static void create(struct part *part, struct fip_ini_section *section)
{
	struct agent *agent = agent_of(part);
	struct wf_tap *tap = &agent->station.tap;

	wf_station_create(&agent->station, section, WF_BOTH_MEDIA);
	wf_node_init(&agent->node, tap, &node_ops);
	wf_wire_timer_init(tap->wire, &agent->promptness, drive_outputs, agent);

	agent->address = wf_read_address(section);
	wf_read_signal(section, &agent->node.signal);
	agent->turnaround_code = 1;
	agent->silence_code = 3;
	fip_ini_uint(section, "turnaround_code", 0, 7, &agent->turnaround_code);
	fip_ini_uint(section, "silence_code", 0, 7, &agent->silence_code);
	agent->measured_turnaround = microfip_read_measured(section);
	agent->remote_start = wf_read_either(section, "start", "power-on", "remote");
	microfip_pins_create(&agent->pins, part->clock, section);
	read_identification(agent, section);
	reset(agent);
}

static int run_drive(struct part *part, struct call *call)
{
	return microfip_pins_drive(&agent_of(part)->pins, call);
}

static int run_pins(struct part *part, struct call *call)
{
	return microfip_pins_print(&agent_of(part)->pins, call);
}

static int run_supply(struct part *part, struct call *call)
{
	int status = microfip_pins_supply(&agent_of(part)->pins, call);

	drive_outputs(agent_of(part));
	return status;
}

static int run_state(struct part *part, struct call *call)
{
	const struct agent *agent = agent_of(part);

	if (!agent->started)
		fputs("stopped\n", call->out);
	else
		fputs(is_running(agent) ? "running\n" : "fallback\n", call->out);
	return CALL_DONE;
}

static const struct part_command commands[] = {
	{ "drive", "a|b BYTE", "Set the levels on an input port", 2, 2, run_drive },
	{ "pins", "[a|b]", "Print the levels on the ports", 0, 1, run_pins },
	{ "supply", "ok|fault", "Drive DEFSUP", 1, 1, run_supply },
	{ "state", "", "Print stopped, fallback or running", 0, 0, run_state },
	WF_LINE_COMMAND,
	{ }
};

const struct part_type microfip_agent_type = {
	.name = "microfip-agent",
	.size = sizeof(struct agent),
	.create = create,
	.commands = commands,
};
