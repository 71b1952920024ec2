// SPDX-License-Identifier: LGPL-2.1-or-later
/* A station's configuration as the sections of a file. */

#include <string.h>

#include "worldfip/station.h"

static void print_flag(FILE *out, const char *key, bool value)
{
	fprintf(out, "%s = %s\n", key, value ? "yes" : "no");
}

static void print_time(FILE *out, const char *key, uint64_t ns)
{
	char text[FIP_DURATION_TEXT_SIZE];

	fprintf(out, "%s = %s\n", key, fip_duration_text(ns, text));
}

static void print_network(const struct fip_station_config *config, FILE *out)
{
	const char *speed = "1M";

	if (config->bit_rate != 1000000)
		speed = config->bit_rate < 1000000 ? "31.25k" : "2.5M";
	fprintf(out, "[network]\nspeed = %s\nframing = %s\n", speed,
		config->framing == FIP_FRAMING_NFC ? "nfc" : "iec");
	print_time(out, "turnaround", config->turnaround_ns);
	print_time(out, "silence", config->silence_ns);
}

static void print_station(const struct fip_station_config *config, FILE *out)
{
	size_t i;

	fputs("\n[station]\n", out);
	if (config->flags & FIP_STATION_ADDRESS)
		fprintf(out, "address = 0x%02x\n", config->address);
	fprintf(out, "segment = 0x%02x\nidentification =", config->segment);
	for (i = 0; i < FIP_IDENTIFICATION_SIZE; i++)
		fprintf(out, " %02x", config->identification[i]);
	fputc('\n', out);
	if (config->flags & FIP_STATION_SYNC)
		fprintf(out, "sync = 0x%04x\n", config->sync_id);
	print_flag(out, "messages", config->flags & FIP_STATION_MESSAGES);
	if (config->flags & FIP_STATION_MESSAGES)
		print_flag(out, "broadcasts", config->flags & FIP_STATION_BROADCASTS);
	print_flag(out, "acknowledge", config->flags & FIP_STATION_ACKNOWLEDGE);
	fprintf(out, "retries = %u\n", config->retries);
}

static const char *word_at(const char *const *words, unsigned int index)
{
	while (*words && index--)
		words++;
	return *words ?: "unknown";
}

static void print_microfip(const struct fip_station_config *config, unsigned int chips, FILE *out)
{
	fprintf(out, "\n[microfip]\nchips = %u\nline_driver = %s\nmedium_restart = %s\n", chips,
		word_at(fip_line_driver_words, config->line_driver),
		word_at(fip_medium_restart_words, config->medium_restart));
	print_time(out, "port_filter", config->port_filter_ns);
}

/* A program may have configured text that no file could hold. */
static bool fits_a_line(const char *text)
{
	const char *c;

	for (c = text; *c; c++) {
		if ((unsigned char)*c < ' ' || *c == '\x7f' || *c == ']')
			return false;
	}
	return *text && *text != ' ' && !strstr(text, " #") && !strstr(text, " ;");
}

static void print_heading(FILE *out, const char *type, const char *name, size_t index)
{
	if (fits_a_line(name) && !strchr("#;", *name))
		fprintf(out, "\n[%s %s]\n", type, name);
	else
		fprintf(out, "\n[%s unnamed%zu]\n", type, index);
}

static void print_contents(FILE *out, unsigned int length, const char *format, uint64_t period_ns)
{
	fprintf(out, "length = %u\n", length);
	if (fits_a_line(format))
		fprintf(out, "format = %s\n", format);
	if (period_ns)
		print_time(out, "period", period_ns);
}

static void print_variable(const struct fip_var_config *var, size_t index, FILE *out)
{
	bool is_produced = var->direction == FIP_VAR_PRODUCED;

	print_heading(out, "variable", var->name, index);
	fprintf(out, "id = 0x%04x\ndirection = %s\n", var->id,
		is_produced ? "produced" : "consumed");
	print_contents(out, var->length, var->format, var->period_ns);
	if (var->lifetime_ns)
		print_time(out, is_produced ? "refreshment" : "promptness", var->lifetime_ns);
	else
		fputs("refreshment = never\n", out);
	if (var->flags & FIP_VAR_PERIODIC_MESSAGES)
		fputs("send_messages = periodic\n", out);
}

static void print_label(const struct fip_msg_label *label, size_t index, bool is_periodic,
			FILE *out)
{
	bool is_sent = label->direction == FIP_MSG_OUTGOING;

	print_heading(out, "message", label->name, index);
	fprintf(out, "direction = %s\n", is_sent ? "sent" : "received");
	fprintf(out, "source = 0x%04x\nsource_segment = 0x%02x\n", label->source.lsap,
		label->source.segment);
	fprintf(out, "destination = 0x%04x\ndestination_segment = 0x%02x\n",
		label->destination.lsap, label->destination.segment);
	print_contents(out, label->length, label->format, label->period_ns);
	print_flag(out, "acknowledge", label->flags & FIP_MSG_ACKNOWLEDGED);
	if (is_sent && is_periodic)
		fputs("mode = periodic\n", out);
}

void fip_station_print(const struct fip_station_config *config, unsigned int chips, FILE *out)
{
	bool has_periodic_messages = false;
	size_t i;

	print_network(config, out);
	print_station(config, out);
	print_microfip(config, chips, out);
	for (i = 0; i < config->num_vars; i++) {
		print_variable(&config->vars[i], i, out);
		has_periodic_messages |= config->vars[i].flags & FIP_VAR_PERIODIC_MESSAGES;
	}
	for (i = 0; i < config->num_labels; i++)
		print_label(&config->labels[i], i, has_periodic_messages, out);
}
