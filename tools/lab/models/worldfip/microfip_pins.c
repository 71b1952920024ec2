// SPDX-License-Identifier: GPL-2.0-or-later
#include "microfip_pins.h"

#define LAST_TIME_CODE	7

static const char *const port_names[] = { "a", "b", NULL };

/* Tables 4.3 and 4.4 of the MICROFIP User Reference Manual. */
struct wf_timing microfip_timing(enum wf_speed speed, unsigned int turnaround_code,
				 unsigned int silence_code, bool measured)
{
	/* CERN measured 480, 14 and 6 us at code 0: nanoFIP specification 1.5, section 2.4. */
	static const unsigned int excess_bits[WF_SPEEDS] = { 5, 4, 5 };
	uint64_t turnaround_bits = 10 + 10 * turnaround_code, silence_bits = 90 + 20 * silence_code;
	uint64_t bit = wf_bit_time(speed);

	if (turnaround_code == LAST_TIME_CODE && speed == WF_31K25)
		turnaround_bits = 2;
	if (measured)
		turnaround_bits += excess_bits[speed];
	if (silence_code == LAST_TIME_CODE)
		silence_bits = speed == WF_31K25 ? 15 : 250;
	return (struct wf_timing){ turnaround_bits * bit, silence_bits * bit };
}

bool microfip_read_measured(struct fip_ini_section *section)
{
	return wf_read_either(section, "turnaround", "nominal", "measured");
}

uint64_t microfip_promptness(unsigned int code)
{
	static const uint64_t periods[] = { 50 * MSEC, 250 * MSEC, SEC, 5 * SEC };

	return periods[code];
}

/* A pin passes the filter once it has kept its level for the filter's time. */
static void settle(struct microfip_port *port)
{
	for (unsigned int pin = 0; pin < 8; pin++)
		if (port->clock->now - port->changed_at[pin] >= port->filter)
			port->filtered = (port->filtered & ~BIT(pin)) | (port->levels & BIT(pin));
}

static void set_levels(struct microfip_port *port, uint8_t levels)
{
	settle(port);
	for (unsigned int pin = 0; pin < 8; pin++)
		if ((port->levels ^ levels) & BIT(pin))
			port->changed_at[pin] = port->clock->now;
	port->levels = levels;
}

static uint8_t inversion(const struct microfip_port *port)
{
	return port->inverted ? 0xff : 0;
}

void microfip_port_set_filter(struct microfip_port *port, unsigned int code)
{
	static const uint64_t times[] = { 0, MSEC, 4 * MSEC, 10 * MSEC };

	settle(port);
	port->filter = times[code];
}

uint8_t microfip_port_read(struct microfip_port *port)
{
	settle(port);
	return port->filtered ^ inversion(port);
}

void microfip_port_write(struct microfip_port *port, uint8_t value)
{
	if (!port->input)
		set_levels(port, value ^ inversion(port));
}

void microfip_pins_create(struct microfip_pins *pins, const struct sim_clock *clock,
			  struct fip_ini_section *section)
{
	struct microfip_port *ports = pins->ports;

	ports[0].input = wf_read_either(section, "port_a", "output", "input");
	ports[1].input = !wf_read_either(section, "port_b", "input", "output");
	fip_ini_bool(section, "invert_a", &ports[0].inverted);
	fip_ini_bool(section, "invert_b", &ports[1].inverted);
	for (int i = 0; i < MICROFIP_PORTS; i++) {
		ports[i].clock = clock;
		microfip_port_write(&ports[i], 0);
		settle(&ports[i]);
	}
}

int microfip_pins_drive(struct microfip_pins *pins, struct call *call)
{
	unsigned int port;
	uint64_t levels;

	if (!call_parse_choice(call, call->argv[0], port_names, &port) ||
	    !wf_parse_hex(call, call->argv[1], UINT8_MAX, &levels))
		return CALL_BAD_USAGE;
	if (!pins->ports[port].input)
		return call_fail(call, "port %s is an output", port_names[port]);
	set_levels(&pins->ports[port], levels);
	return CALL_DONE;
}

int microfip_pins_print(const struct microfip_pins *pins, struct call *call)
{
	uint8_t levels[] = { pins->ports[0].levels, pins->ports[1].levels };
	unsigned int port = 0;

	if (call->argc && !call_parse_choice(call, call->argv[0], port_names, &port))
		return CALL_BAD_USAGE;
	wf_print_bytes(call, levels + port, call->argc ? 1 : MICROFIP_PORTS, false);
	return CALL_DONE;
}

int microfip_pins_supply(struct microfip_pins *pins, struct call *call)
{
	static const char *const states[] = { "ok", "fault", NULL };
	unsigned int fault;

	if (!call_parse_choice(call, call->argv[0], states, &fault))
		return CALL_BAD_USAGE;
	pins->supply_fault = fault;
	return CALL_DONE;
}
