// SPDX-License-Identifier: GPL-2.0-or-later
/* The chip's commands, and what it does on the line: data sheet, Table 6-5 and 6.4 to 6.8. */
#include "models/arcnet/com20019_core.h"

#define COMMAND_CLEAR_TRANSMIT		0x00
#define COMMAND_DISABLE_TRANSMITTER	0x01
#define COMMAND_DISABLE_RECEIVER	0x02
#define COMMAND_ENABLE_TRANSMIT		0x03
#define COMMAND_ENABLE_RECEIVE		0x04
#define COMMAND_DEFINE_CONFIGURATION	0x05
#define COMMAND_CLEAR_FLAGS		0x06
#define COMMAND_CLEAR_RECEIVE		0x08

#define OPERAND_ANY			0xf8
#define OPERAND_BROADCASTS		BIT(7)
#define OPERAND_HALF_PAGE		BIT(5)
#define OPERAND_PAGE_NUMBER		0x18
#define OPERAND_PAGE			(OPERAND_HALF_PAGE | OPERAND_PAGE_NUMBER)
#define OPERAND_LONG_PACKETS		BIT(3)
#define OPERAND_CLEAR_RECON		BIT(4)
#define OPERAND_CLEAR_POR		BIT(3)

enum { PAGE_SOURCE, PAGE_DESTINATION, PAGE_SHORT_COUNT, PAGE_LONG_COUNT };

static struct com20019 *chip_of(struct arc_node *node)
{
	return container_of(node, struct com20019, node);
}

static bool is_chaining(const struct com20019 *chip)
{
	return chip->configuration & CONFIG_CCHEN;
}

uint8_t com20019_status(const struct com20019 *chip)
{
	const struct com20019_chain *transmit = &chip->transmit, *receive = &chip->receive;
	uint8_t status = chip->flags;

	if (!receive->num_orders)
		status |= STATUS_LIVE_RI;
	if (!transmit->num_orders)
		status |= STATUS_LIVE_TA;
	if (is_chaining(chip) ? receive->num_results : !receive->num_orders)
		status |= STATUS_RI_OR_TRI;
	if (is_chaining(chip) ? transmit->num_results : !transmit->num_orders)
		status |= STATUS_TA_OR_TTA;
	if (is_chaining(chip)) {
		status &= ~STATUS_TMA;
		if (transmit->num_results && transmit->results[0])
			status |= STATUS_TMA;
	}
	if (com20019_faults(chip)->busy)
		status &= ~(STATUS_LIVE_TA | STATUS_TA_OR_TTA | STATUS_TMA);
	return status;
}

void com20019_update_interrupt(struct com20019 *chip)
{
	uint8_t causes = (com20019_status(chip) & STATUS_INTERRUPTS) |
			 (chip->diagnostic & DIAG_INTERRUPTS);

	chip->interrupting = causes & chip->mask;
	chip->interrupt_changed(chip->part);
}

/* The chip checks no page boundary, so the last half page runs on into the first. */
static uint8_t *page_byte(struct com20019 *chip, unsigned int page, unsigned int offset)
{
	return &chip->ram[(page + offset) % COM20019_RAM_SIZE];
}

/* 0 if the page holds no packet that can be sent. */
static unsigned int length_in_page(struct com20019 *chip, unsigned int page)
{
	unsigned int count = *page_byte(chip, page, PAGE_SHORT_COUNT);

	if (count)
		return 256 - count <= ARC_MAX_SHORT ? 256 - count : 0;
	count = *page_byte(chip, page, PAGE_LONG_COUNT);
	return chip->long_packets && 512 - count <= ARC_MAX_LONG ? 512 - count : 0;
}

static struct com20019_order order_from(uint8_t command)
{
	return (struct com20019_order) {
		.page = ((command & OPERAND_PAGE_NUMBER) >> 3) * 512 +
			(command & OPERAND_HALF_PAGE ? 256 : 0),
		.takes_broadcasts = command & OPERAND_BROADCASTS,
	};
}

static bool add_order(struct com20019 *chip, struct com20019_chain *chain, uint8_t command)
{
	if (!com20019_is_awake(chip)) {
		com20019_state_violation(chip, "asleep", "%s command %02x to a stopped core",
					 chain->name, command);
		return false;
	}
	if (chain->num_orders >= (is_chaining(chip) ? COM20019_CHAIN_DEPTH : 1)) {
		com20019_state_violation(chip, "overrun",
					 "%s command %02x with %u pending already", chain->name,
					 command, chain->num_orders);
		return false;
	}

	com20019_check_enable_pause(chip, chain);
	chain->chained += chain->num_orders;
	chain->orders[chain->num_orders++] = order_from(command);
	return true;
}

static void drop_order(struct com20019 *chip, struct com20019_chain *chain)
{
	chain->orders[0] = chain->orders[1];
	if (--chain->num_orders)
		return;
	chain->emptied_at = com20019_host_time(chip);
	chain->seen_empty = false;
}

static bool oldest_is_cancelled(const struct com20019_chain *chain)
{
	return chain->num_orders && chain->orders[0].cancelled;
}

static void cancel_order(struct com20019 *chip, struct com20019_chain *chain)
{
	for (unsigned int i = 0; i < chain->num_orders; i++) {
		if (!chain->orders[i].cancelled) {
			chain->orders[i].cancelled = true;
			break;
		}
	}
	arc_segment_stir(chip->node.segment);
}

static void add_result(struct com20019 *chip, struct com20019_chain *chain, bool acknowledged)
{
	if (!is_chaining(chip))
		return;
	if (chain->num_results < COM20019_CHAIN_DEPTH)
		chain->results[chain->num_results++] = acknowledged;
	else
		com20019_state_violation(chip, "overrun", "a third %s result is lost",
					 chain->name);
}

static void clear_result(struct com20019_chain *chain)
{
	if (!chain->num_results)
		return;
	chain->results[0] = chain->results[1];
	chain->num_results--;
}

static void enable_transmit(struct com20019 *chip, uint8_t command)
{
	unsigned int page = order_from(command).page;

	if (!add_order(chip, &chip->transmit, command))
		return;
	if (!length_in_page(chip, page))
		com20019_state_violation(chip, "packet-length",
					 "counts %02x %02x at %03x, with long packets %s",
					 *page_byte(chip, page, PAGE_SHORT_COUNT),
					 *page_byte(chip, page, PAGE_LONG_COUNT),
					 page + PAGE_SHORT_COUNT,
					 chip->long_packets ? "on" : "off");
	chip->flags &= ~STATUS_TMA;
	arc_segment_stir(chip->node.segment);
}

static void enable_receive(struct com20019 *chip, uint8_t command)
{
	/* Without chaining, the latest command names the page (Table 6-3). */
	if (!is_chaining(chip))
		chip->receive.num_orders = 0;
	add_order(chip, &chip->receive, command);
}

static void disable_transmitter(struct com20019 *chip, uint8_t command)
{
	if (command != COMMAND_DISABLE_TRANSMITTER)
		part_violation(chip->part, "disable-bits", "Disable Transmitter is 01, not %02x",
			       command);
	cancel_order(chip, &chip->transmit);
}

static void clear_flags(struct com20019 *chip, uint8_t command)
{
	if (chip->configuration & CONFIG_RESET)
		return;
	if (command & OPERAND_CLEAR_RECON)
		chip->flags &= ~STATUS_RECON;
	if (command & OPERAND_CLEAR_POR) {
		chip->flags &= ~STATUS_POR;
		chip->diagnostic &= ~DIAG_EXCNAK;
		/* The same command clears EXCNAK, so alone it proves nothing. */
		if (chip->reset_known)
			com20019_note_step(chip, STEP_CLEAR_POR);
		chip->reset_known = false;
	}
}

static bool is_command(uint8_t value, uint8_t command, uint8_t operands)
{
	return (value & ~operands) == command;
}

void com20019_execute(struct com20019 *chip, uint8_t command)
{
	if (command == COMMAND_CLEAR_TRANSMIT)
		clear_result(&chip->transmit);
	else if (command == COMMAND_CLEAR_RECEIVE)
		clear_result(&chip->receive);
	else if (is_command(command, COMMAND_DISABLE_TRANSMITTER, OPERAND_ANY))
		disable_transmitter(chip, command);
	else if (command == COMMAND_DISABLE_RECEIVER)
		cancel_order(chip, &chip->receive);
	else if (is_command(command, COMMAND_ENABLE_TRANSMIT, OPERAND_PAGE))
		enable_transmit(chip, command);
	else if (is_command(command, COMMAND_ENABLE_RECEIVE, OPERAND_PAGE | OPERAND_BROADCASTS))
		enable_receive(chip, command);
	else if (is_command(command, COMMAND_DEFINE_CONFIGURATION, OPERAND_LONG_PACKETS))
		chip->long_packets = command & OPERAND_LONG_PACKETS;
	else if (is_command(command, COMMAND_CLEAR_FLAGS, OPERAND_CLEAR_RECON | OPERAND_CLEAR_POR))
		clear_flags(chip, command);
	else
		part_violation(chip->part, "command", "there is no command %02x", command);
}

static void end_transmit(struct com20019 *chip, bool acknowledged, bool reported)
{
	drop_order(chip, &chip->transmit);
	if (chip->nak_count == COM20019_NAKS_PER_PACKET)
		chip->naks = 0;
	if (acknowledged)
		chip->flags |= STATUS_TMA;
	if (reported)
		add_result(chip, &chip->transmit, acknowledged);
	com20019_update_interrupt(chip);
	arc_segment_stir(chip->node.segment);
}

static bool fetch_packet(struct com20019 *chip, unsigned int page, struct arc_packet *packet)
{
	packet->length = length_in_page(chip, page);
	packet->destination = *page_byte(chip, page, PAGE_DESTINATION);
	*page_byte(chip, page, PAGE_SOURCE) = chip->node.id;
	for (unsigned int i = 0; i < packet->length; i++)
		packet->data[i] = *page_byte(chip, page, arc_count(packet->length) + i);
	return packet->length;
}

static bool take_turn(struct arc_node *node, struct arc_packet *packet)
{
	struct com20019 *chip = chip_of(node);

	if (oldest_is_cancelled(&chip->receive)) {
		drop_order(chip, &chip->receive);
		com20019_update_interrupt(chip);
		arc_segment_stir(node->segment);
	}
	if (com20019_faults(chip)->busy)
		return false;
	if (oldest_is_cancelled(&chip->transmit)) {
		chip->counters.cancelled++;
		end_transmit(chip, false, chip->cancel == COM20019_CANCEL_REPORTED);
		return false;
	}
	if (!chip->transmit.num_orders)
		return false;
	if (fetch_packet(chip, chip->transmit.orders[0].page, packet))
		return true;
	end_transmit(chip, false, true);
	return false;
}

static void sent(struct arc_node *node, bool acknowledged)
{
	struct com20019 *chip = chip_of(node);

	chip->counters.sent++;
	chip->counters.acknowledged += acknowledged;
	end_transmit(chip, acknowledged, true);
}

static enum arc_readiness readiness(struct arc_node *node)
{
	return chip_of(node)->receive.num_orders ? ARC_HAS_PAGE : ARC_HAS_NO_PAGE;
}

static void store_packet(struct com20019 *chip, unsigned int page, const struct arc_packet *packet)
{
	*page_byte(chip, page, PAGE_SOURCE) = packet->source;
	*page_byte(chip, page, PAGE_DESTINATION) = packet->destination;
	if (packet->length > ARC_MAX_SHORT) {
		*page_byte(chip, page, PAGE_SHORT_COUNT) = 0;
		*page_byte(chip, page, PAGE_LONG_COUNT) = arc_count(packet->length);
	} else {
		*page_byte(chip, page, PAGE_SHORT_COUNT) = arc_count(packet->length);
	}
	for (unsigned int i = 0; i < packet->length; i++)
		*page_byte(chip, page, arc_count(packet->length) + i) = packet->data[i];
}

/* Counts that stand for 254, 255 and 509 to 512 bytes, which no packet has. */
static void spoil_counts(struct com20019 *chip, unsigned int page)
{
	struct noise *garbage = &com20019_faults(chip)->garbage;

	*page_byte(chip, page, PAGE_SHORT_COUNT) = noise_below(garbage, 256 - ARC_MAX_SHORT);
	*page_byte(chip, page, PAGE_LONG_COUNT) = noise_below(garbage, 512 - ARC_MAX_LONG);
}

static bool receive(struct arc_node *node, const struct arc_packet *packet)
{
	struct com20019 *chip = chip_of(node);
	const struct com20019_order *order = &chip->receive.orders[0];

	if (packet->destination == ARC_BROADCAST && !order->takes_broadcasts && !node->promiscuous)
		return false;
	if (packet->length > ARC_MAX_SHORT && !chip->long_packets)
		return false;

	store_packet(chip, order->page, packet);
	if (noise_one_in(&com20019_faults(chip)->garbage, 2))
		spoil_counts(chip, order->page);
	drop_order(chip, &chip->receive);
	add_result(chip, &chip->receive, false);
	chip->counters.received++;
	com20019_update_interrupt(chip);
	return true;
}

static void count_nak(struct com20019 *chip)
{
	chip->counters.naks_received++;
	if (++chip->naks % (chip->setup1 & SETUP1_FOURNAKS ? 4 : 128) == 0)
		chip->diagnostic |= DIAG_EXCNAK;
}

static void see_token(struct com20019 *chip, uint8_t invited)
{
	chip->diagnostic |= DIAG_TOKEN;
	chip->flags_if_answered = (invited == chip->node.id ? DIAG_DUPID : 0) |
				  (invited == chip->tentative_id ? DIAG_TENTID : 0);
}

static void notify(struct arc_node *node, enum arc_event event)
{
	struct com20019 *chip = chip_of(node);

	switch (event) {
	case ARC_LINE_ACTIVE:
		if (!chip->deaf)
			chip->diagnostic |= DIAG_RCVACT;
		return;
	case ARC_TOKEN_SEEN:
		see_token(chip, node->invited);
		return;
	case ARC_TOKEN_ANSWERED:
		chip->diagnostic |= chip->flags_if_answered;
		return;
	case ARC_TOKEN_LOST:
		chip->flags |= STATUS_RECON;
		break;
	case ARC_BURST_SENT:
		chip->diagnostic |= DIAG_MYRECON;
		chip->counters.bursts++;
		break;
	case ARC_SUCCESSOR_FOUND:
		chip->next_id = node->successor;
		chip->diagnostic |= DIAG_NEW_NEXTID;
		break;
	case ARC_NAK_SENT:
		chip->counters.naks_sent++;
		break;
	case ARC_NAK_RECEIVED:
		count_nak(chip);
		break;
	case ARC_PACKET_MISSED:
		chip->counters.missed++;
		break;
	}
	com20019_update_interrupt(chip);
}

const struct arc_node_ops com20019_node_ops = {
	.take_turn = take_turn,
	.sent = sent,
	.readiness = readiness,
	.receive = receive,
	.notify = notify,
};
