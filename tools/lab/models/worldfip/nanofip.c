// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "device/macros.h"
#include "nanofip.h"

/* High bytes of its identifiers. */
#define ID_DRAFT_BROADCAST	0x04
#define ID_CONSUMED		0x05
#define ID_PRODUCED		0x06
#define ID_BROADCAST		0x91
#define ID_JTAG_ORDER		0xaa
#define ID_JTAG_ANSWER		0xab
#define ID_RESET		0xe0

/* The status byte. */
#define U_CACER			0x04
#define U_PACER			0x08
#define R_TLER			0x10	/* the draft has its bit-count error here */
#define R_FCSER			0x20
#define T_TXER			0x40
#define T_WDER			0x80

#define MAX_CONSUMED_PDU	(WF_PDU_HEADER + NANOFIP_MAX_DATA + 1)
/* Preamble and start delimiter. */
#define START_BITS		16
/* A defect of the released design: it never looks at the FCS's first bit. */
#define UNCHECKED_FCS_BIT	0x8000

static struct nanofip *chip_of(const struct wf_node *node)
{
	return container_of(node, struct nanofip, node);
}

struct wf_timing nanofip_timing(const struct nanofip *chip)
{
	static const struct wf_timing released[WF_SPEEDS] = {
		{ 480 * USEC, 4096 * USEC }, { 14 * USEC, 150 * USEC }, { 13500, 96 * USEC },
	};
	static const struct wf_timing draft[WF_SPEEDS] = {
		{ 640 * USEC, 4160 * USEC }, { 10 * USEC, 150 * USEC }, { 16 * USEC, 100 * USEC },
	};

	return (chip->straps.draft ? draft : released)[wf_node_signal(&chip->node).speed];
}

static struct wf_timing timing(const struct wf_node *node)
{
	return nanofip_timing(chip_of(node));
}

bool nanofip_is_length(unsigned int length)
{
	return length == 2 || length == 8 || length == 16 || length == 32 || length == 64 ||
	       length == NANOFIP_MAX_DATA;
}

size_t nanofip_produced_length(const struct nanofip *chip)
{
	return chip->straps.standalone ? NANOFIP_PIN_BYTES : chip->straps.length;
}

void nanofip_reset(struct nanofip *chip)
{
	wf_node_cancel(&chip->node);
	wf_tap_reset_drivers(chip->node.tap, WF_BOTH_MEDIA);
	chip->awaited = NANOFIP_NOTHING;
	chip->producing = false;
	chip->refreshed = false;
	chip->status = 0;
	chip->consumed[NANOFIP_VAR1].ready = false;
	chip->consumed[NANOFIP_VAR2].ready = false;
	chip->counters.resets++;
}

/* Reporting the status clears it, and the refreshment with it. */
static uint8_t take_status(struct nanofip *chip)
{
	struct wf_tap *tap = chip->node.tap;
	uint8_t status = chip->status | (tap->watchdog ? T_WDER : 0);

	tap->watchdog &= tap->faults.tripped;
	chip->status = chip->straps.draft ? status & (T_TXER | T_WDER) : 0;
	chip->refreshed = false;
	return status;
}

static void produce(struct nanofip *chip)
{
	bool refreshed = chip->refreshed || chip->keep_refreshed || chip->straps.standalone;
	uint8_t data[NANOFIP_MAX_DATA + 1], pdu[WF_MAX_PDU];
	size_t length = nanofip_produced_length(chip);

	if (chip->stamps)
		wf_stamp(chip->produced, length, ID_PRODUCED << 8 | chip->straps.address,
			 chip->counters.produced + 1);
	memcpy(data, chip->produced, length);
	data[length] = take_status(chip);
	if (!chip->straps.nostat)
		length++;
	chip->producing = true;
	chip->counters.produced++;
	wf_node_reply(&chip->node, WF_RP_DAT, pdu,
		      wf_pdu_build(pdu, data, length, refreshed ? WF_MPS_GOOD : 0));
}

static void produce_jtag_answer(struct nanofip *chip)
{
	uint8_t data[] = { chip->tdo, take_status(chip) }, pdu[WF_MAX_PDU];

	wf_node_reply(&chip->node, WF_RP_DAT, pdu,
		      wf_pdu_build(pdu, data, sizeof(data), WF_MPS_GOOD));
}

static void identify(struct nanofip *chip)
{
	const uint8_t pdu[WF_PDU_HEADER + WF_IDENTIFICATION_SIZE] = {
		WF_PDU_IDENTIFICATION, WF_IDENTIFICATION_SIZE, 0x01, 0x00, 0x00,
		chip->straps.constructor, chip->straps.model,
	};

	wf_node_reply(&chip->node, WF_RP_DAT, pdu, sizeof(pdu));
}

static void await(struct nanofip *chip, enum nanofip_variable variable)
{
	chip->awaited = variable;
	chip->awaited_since = wf_node_now(&chip->node);
	if (chip->straps.draft && variable <= NANOFIP_VAR2)
		chip->consumed[variable].ready = false;
}

static void on_own_identifier(struct nanofip *chip, uint8_t variable)
{
	if (variable == WF_PRESENCE)
		wf_node_reply(&chip->node, WF_RP_DAT, wf_presence_pdu, sizeof(wf_presence_pdu));
	else if (variable == WF_IDENTIFICATION)
		identify(chip);
	else if (variable == ID_PRODUCED)
		produce(chip);
	else if (variable == ID_CONSUMED)
		await(chip, NANOFIP_VAR1);
	else if (variable == ID_JTAG_ORDER && !chip->straps.draft)
		await(chip, NANOFIP_JTAG_ORDER);
	else if (variable == ID_JTAG_ANSWER && !chip->straps.draft)
		produce_jtag_answer(chip);
}

static void on_id_dat(struct nanofip *chip, uint8_t variable, uint8_t address)
{
	if (variable == ID_RESET)
		await(chip, NANOFIP_RESET_ORDER);
	else if (variable == (chip->straps.draft ? ID_DRAFT_BROADCAST : ID_BROADCAST))
		await(chip, NANOFIP_VAR2);
	else if (address == chip->straps.address)
		on_own_identifier(chip, variable);
}

static bool passes_fcs(const struct nanofip *chip, const struct wf_reception *reception)
{
	if (reception->quality == WF_BAD_FCS && !chip->straps.draft)
		return wf_frame_fcs_error(reception->frame) == UNCHECKED_FCS_BIT;
	return reception->quality == WF_INTACT;
}

static uint8_t errors_in(const struct nanofip *chip, const struct wf_reception *reception)
{
	const struct wf_frame *frame = reception->frame;
	uint8_t errors = passes_fcs(chip, reception) ? 0 : R_FCSER;
	size_t length = wf_field_length(frame);
	const uint8_t *pdu = wf_field(frame);

	if (chip->straps.draft)
		return errors | (reception->quality == WF_GARBLED ? R_TLER : 0);
	/* The receiver gives up before the FCS arrives. */
	if (length > MAX_CONSUMED_PDU)
		return R_TLER;
	if (!wf_frame_is_data(frame) || length < WF_PDU_HEADER || pdu[0] != WF_PDU_VARIABLE ||
	    pdu[1] != length - WF_PDU_HEADER)
		errors |= R_TLER;
	return errors;
}

/* The bytes go to memory as they arrive, before the frame can be judged. */
static void store(struct nanofip *chip, enum nanofip_variable variable,
		  const struct wf_frame *frame, bool good)
{
	/* A defect of the released design: it drops the status byte after 124 data bytes. */
	size_t room = chip->straps.draft ? MAX_CONSUMED_PDU : MAX_CONSUMED_PDU - 1;
	struct nanofip_consumed *consumed = &chip->consumed[variable];
	size_t length = wf_field_length(frame);

	if (chip->straps.standalone && variable == NANOFIP_VAR2)
		return;
	memcpy(consumed->memory, wf_field(frame), length < room ? length : room);
	consumed->ready = good;
}

static bool names_station(const struct nanofip *chip, const struct wf_frame *frame, size_t index)
{
	/* A defect of the released design: station 00 takes every order for its own. */
	if (!chip->straps.address && !chip->straps.draft)
		return true;
	return WF_PDU_HEADER + index < wf_field_length(frame) &&
	       wf_field(frame)[WF_PDU_HEADER + index] == chip->straps.address;
}

static void consume(struct nanofip *chip, enum nanofip_variable variable,
		    const struct wf_reception *reception)
{
	uint8_t errors = errors_in(chip, reception);

	chip->status |= errors;
	if (errors)
		chip->counters.rejected++;
	else
		chip->counters.consumed++;

	if (variable <= NANOFIP_VAR2)
		store(chip, variable, reception->frame, !errors);
	if (variable != NANOFIP_RESET_ORDER || errors)
		return;
	if (names_station(chip, reception->frame, 0))
		nanofip_reset(chip);
	if (names_station(chip, reception->frame, 1))
		chip->counters.rston++;
}

static bool is_in_time(const struct nanofip *chip, uint64_t start)
{
	uint64_t seen = start + START_BITS * wf_bit_time(wf_node_signal(&chip->node).speed);

	return seen <= chip->awaited_since + nanofip_timing(chip).silence;
}

static void receive(struct wf_node *node, const struct wf_reception *reception)
{
	const struct wf_frame *frame = reception->frame;
	struct nanofip *chip = chip_of(node);
	enum nanofip_variable awaited = chip->awaited;

	if (reception->quality == WF_ALIEN)
		return;
	chip->awaited = NANOFIP_NOTHING;
	if (awaited != NANOFIP_NOTHING && is_in_time(chip, reception->start))
		consume(chip, awaited, reception);
	else if (passes_fcs(chip, reception) && wf_frame_is_identifier(frame) &&
		 wf_frame_type(frame) == WF_ID_DAT)
		on_id_dat(chip, wf_field(frame)[0], wf_field(frame)[1]);
}

static void sent(struct wf_node *node)
{
	struct nanofip *chip = chip_of(node);

	chip->producing = false;
	if (wf_tap_tx_errors(node->tap))
		chip->status |= T_TXER;
}

static const struct wf_node_ops node_ops = { .receive = receive, .sent = sent, .timing = timing };

void nanofip_init(struct nanofip *chip, struct wf_tap *tap, const struct nanofip_straps *straps)
{
	wf_node_init(&chip->node, tap, &node_ops);
	chip->node.signal = (struct wf_signal){ straps->speed, WF_IEC };
	chip->straps = *straps;
	chip->awaited = NANOFIP_NOTHING;
}

static bool is_ready(const struct nanofip *chip, enum nanofip_variable variable)
{
	uint64_t start;

	if (variable == NANOFIP_VAR3)
		return !chip->producing;
	if (chip->awaited == variable && wf_node_carrier(&chip->node, &start) &&
	    is_in_time(chip, start))
		return false;
	return chip->consumed[variable].ready;
}

void nanofip_access(struct nanofip *chip, enum nanofip_variable variable)
{
	if (!is_ready(chip, variable))
		chip->status |= variable == NANOFIP_VAR3 ? U_PACER : U_CACER;
	if (variable == NANOFIP_VAR3 && !chip->straps.draft)
		chip->refreshed = true;
}

void nanofip_write(struct nanofip *chip, const uint8_t *data, size_t length, bool with_access)
{
	memcpy(chip->produced, data, length);
	chip->stamps = false;
	if (with_access || chip->straps.draft)
		chip->refreshed = true;
}

const uint8_t *nanofip_read(const struct nanofip *chip, enum nanofip_variable variable,
			    size_t *length)
{
	const uint8_t *memory = chip->consumed[variable].memory;

	if (!is_ready(chip, variable))
		return NULL;
	if (chip->straps.standalone) {
		*length = NANOFIP_PIN_BYTES;
		return memory + WF_PDU_HEADER;
	}
	*length = WF_PDU_HEADER + memory[1];
	if (*length > MAX_CONSUMED_PDU)
		*length = MAX_CONSUMED_PDU;
	return memory;
}
