// SPDX-License-Identifier: GPL-2.0-or-later
/* The chip's registers, RAM access and resets: data sheet, 6.2, 6.3, 6.6 and the appendices. */
#include "models/arcnet/com20019_core.h"

enum {
	REG_STATUS_OR_MASK,
	REG_DIAGNOSTIC_OR_COMMAND,
	REG_POINTER_HIGH,
	REG_POINTER_LOW,
	REG_DATA,
	REG_SUB_ADDRESS,
	REG_CONFIGURATION,
	REG_WINDOW,
};

enum {
	SUB_TENTATIVE_ID,
	SUB_NODE_ID,
	SUB_SETUP1,
	SUB_NEXT_ID_OR_TEST,
	SUB_SETUP2,
	SUB_BUS_CONTROL,
	SUB_DMA_COUNT,
};

#define POINTER_RDDATA		BIT(7)
#define POINTER_AUTOINC		BIT(6)
#define POINTER_MODE		(POINTER_RDDATA | POINTER_AUTOINC)
#define POINTER_ADDRESS		0x07

#define SUB_SPARE_IN_C		BIT(6)
#define SUB_SUBAD2		BIT(2)

#define MASK_RESERVED		0x70
#define POINTER_RESERVED	0x38
#define SUB_RESERVED		0x38
#define SETUP1_RESERVED		0x20
#define SETUP2_RESERVED		0x40
#define TEST_RESERVED		0xff

#define COMMAND_START_CLOCK	0x18

#define SIGNATURE		0xd1
#define SIGNATURE_DELAY		(96 * USEC)
/* Shorter than the gap between two transmissions, so that it misses none. */
#define SIGNATURE_RETRY_BITS	30

const struct com20019_traits com20019_kinds[] = {
	[CHIP_COM20019] = { ARC_2M5, ARC_312K, .has_setup2 = true },
	[CHIP_COM20020_OLD] = { ARC_2M5, ARC_2M5, .has_setup2 = false },
	[CHIP_COM20020_5] = { ARC_5M, ARC_5M, .has_setup2 = false },
	[CHIP_COM20020] = { ARC_2M5, ARC_5M, .has_setup2 = true },
	[CHIP_COM20022] = { ARC_2M5, ARC_10M, .has_setup2 = true, .has_bus_control = true },
};

static void store_signature(struct com20019 *chip)
{
	chip->ram[0] = SIGNATURE;
	chip->ram[1] = chip->node.id;
}

static void store_signature_when_idle(void *context)
{
	struct com20019 *chip = context;
	uint64_t retry = SIGNATURE_RETRY_BITS * chip->node.timing.bit;

	if (chip->node.carriers && !(chip->setup2 & SETUP2_NOSYNC))
		sim_timer_after(&chip->signature_timer,
				retry < SIGNATURE_DELAY ? retry : SIGNATURE_DELAY);
	else
		store_signature(chip);
}

static enum arc_timeout timeout_of(uint8_t configuration)
{
	if (configuration & CONFIG_ET2)
		return configuration & CONFIG_ET1 ? ARC_TIMEOUT_1 : ARC_TIMEOUT_4;
	return configuration & CONFIG_ET1 ? ARC_TIMEOUT_8 : ARC_TIMEOUT_16;
}

static enum arc_line_code line_code_of(const struct com20019 *chip)
{
	if (chip->kind == CHIP_COM20019)
		return ARC_ANY_CODE;
	if (chip->converts_to_backplane || (chip->configuration & CONFIG_BACKPLANE))
		return ARC_BACKPLANE;
	return ARC_DIPULSE;
}

/* Makes the node follow the registers. */
static void apply_settings(struct com20019 *chip)
{
	struct arc_node *node = &chip->node;

	node->promiscuous = chip->setup1 & SETUP1_RCVALL;
	node->line_code = line_code_of(chip);
	node->timing = arc_timing_for(com20019_rate(chip), timeout_of(chip->configuration),
				      chip->setup2 & SETUP2_RCNTM);
	if (com20019_is_awake(chip))
		arc_node_set_presence(node, chip->configuration & CONFIG_TXEN ? ARC_MEMBER :
									      ARC_LISTENER);
	arc_segment_stir(node->segment);
}

static void start_core(struct com20019 *chip)
{
	com20019_check_prescaler(chip);
	com20019_check_ef(chip);
	apply_settings(chip);
	if (chip->signature == COM20019_SIGNATURE_INSTANT)
		store_signature(chip);
	else if (chip->signature == COM20019_SIGNATURE_IDLE)
		store_signature_when_idle(chip);
	else if (chip->signature == COM20019_SIGNATURE_LATE)
		sim_timer_after(&chip->signature_timer, SIGNATURE_DELAY);
}

static void leave_line(struct com20019 *chip)
{
	arc_node_set_presence(&chip->node, ARC_ABSENT);
	sim_timer_stop(&chip->signature_timer);
}

static void stop_core(struct com20019 *chip)
{
	leave_line(chip);
	chip->transmit.num_orders = 0;
	chip->transmit.num_results = 0;
	chip->receive.num_orders = 0;
	chip->receive.num_results = 0;
	chip->naks = 0;
	chip->flags = STATUS_POR;
	chip->diagnostic = 0;
	chip->next_id = 0;
	if (chip->setup2 & SETUP2_EF)
		chip->mask = 0;
}

static void reset_softly(struct com20019 *chip)
{
	stop_core(chip);
	chip->counters.resets++;
	chip->reset_known = true;
}

static void reset_fully(struct com20019 *chip)
{
	stop_core(chip);
	chip->mask = 0;
	chip->configuration = CONFIG_ET1 | CONFIG_ET2;
	chip->sub_address = 0;
	chip->setup1 = 0;
	chip->setup2 = 0;
	chip->multiplier_changed = false;
	chip->clock_stopped = false;
	chip->tentative_id = 0;
	chip->node.id = 0;
	chip->long_packets = false;
	chip->pointer_loaded = false;
	chip->owed_steps = STEP_CLEAR_POR | STEP_WRITE_SETUP1 | STEP_WRITE_NODE_ID;
}

void com20019_reset(struct com20019 *chip)
{
	reset_fully(chip);
	chip->odd_register_written = false;
	chip->bus_detected = false;
	chip->host_misled = false;
	chip->reset_known = false;
	com20019_update_interrupt(chip);
}

void com20019_power_on(struct com20019 *chip)
{
	/* Never zero, so that padding which a driver forgets to write shows on the wire. */
	for (unsigned int i = 0; i < COM20019_RAM_SIZE; i++)
		chip->ram[i] = (i * 167 + 89) % 255 + 1;
	noise_fill(&com20019_faults(chip)->junk, chip->ram, COM20019_RAM_SIZE);
	com20019_reset(chip);
}

void com20019_upset(struct com20019 *chip, bool hard)
{
	chip->host_misled = true;
	reset_softly(chip);
	chip->reset_known = false;
	if (hard)
		reset_fully(chip);
	if (com20019_is_awake(chip))
		start_core(chip);
	apply_settings(chip);
	com20019_update_interrupt(chip);
}

void com20019_note_step(struct com20019 *chip, unsigned int step)
{
	struct card_faults *faults = com20019_faults(chip);

	if (chip->owed_steps == step || (!chip->owed_steps && step == STEP_CLEAR_POR)) {
		/* A fault of the whole card still misleads the host about the other chip. */
		if (chip->neighbour)
			chip->neighbour->host_misled |= faults->host_misled;
		faults->host_misled = false;
		chip->host_misled = false;
	}
	chip->owed_steps &= ~step;
}

void com20019_init(struct com20019 *chip, struct part *part, struct arc_segment *segment,
		   void (*interrupt_changed)(struct part *part))
{
	chip->part = part;
	chip->interrupt_changed = interrupt_changed;
	chip->node.segment = segment;
	chip->node.ops = &com20019_node_ops;
	chip->transmit.name = "transmit";
	chip->receive.name = "receive";
	sim_timer_init(&chip->signature_timer, part->clock, store_signature_when_idle, chip);
	com20019_power_on(chip);
}

static uint8_t without_reserved(struct com20019 *chip, const char *name, uint8_t value,
				uint8_t reserved)
{
	if (value & reserved)
		part_violation(chip->part, "reserved-bits", "%02x written to the %s register",
			       value, name);
	return value & ~reserved;
}

static void load_pointer(struct com20019 *chip, uint8_t low)
{
	chip->pointer = (chip->pointer_high & POINTER_ADDRESS) << 8 | low;
	chip->pointer_mode = chip->pointer_high & POINTER_MODE;
	chip->pointer_loaded = true;
	chip->prefetched = chip->ram[chip->pointer];
}

static bool may_access_data(struct com20019 *chip, bool reading)
{
	const char *access = reading ? "read" : "written";

	if (!chip->pointer_loaded) {
		com20019_state_violation(chip, "pointer", "data %s before the pointer is loaded",
					 access);
		return false;
	}
	if (reading != !!(chip->pointer_mode & POINTER_RDDATA)) {
		com20019_state_violation(chip, "pointer", "data %s against RDDATA", access);
		return false;
	}
	return true;
}

static void step_pointer(struct com20019 *chip)
{
	if (!(chip->pointer_mode & POINTER_AUTOINC))
		return;
	chip->pointer = (chip->pointer + 1) % COM20019_RAM_SIZE;
	chip->prefetched = chip->ram[chip->pointer];
}

static uint8_t read_data(struct com20019 *chip)
{
	uint8_t value = chip->prefetched;

	if (may_access_data(chip, true))
		step_pointer(chip);
	return value;
}

static void write_data(struct com20019 *chip, uint8_t value)
{
	if (!may_access_data(chip, false))
		return;
	chip->ram[chip->pointer] = value;
	step_pointer(chip);
}

static unsigned int selected_register(const struct com20019 *chip)
{
	return (chip->sub_address & SUB_SUBAD2) | (chip->configuration & CONFIG_SUBAD);
}

/* The COM20022's two further registers stay 0, which means an 8-bit bus and no DMA. */
static bool selects_bus_register(struct com20019 *chip)
{
	if (com20019_traits(chip)->has_bus_control && selected_register(chip) <= SUB_DMA_COUNT)
		return true;
	part_violation(chip->part, "reserved-bits", "there is no register at sub-address %u",
		       selected_register(chip));
	return false;
}

static uint8_t read_window(struct com20019 *chip)
{
	switch (selected_register(chip)) {
	case SUB_TENTATIVE_ID:
		return chip->tentative_id;
	case SUB_NODE_ID:
		return chip->node.id;
	case SUB_SETUP1:
		return chip->setup1;
	case SUB_NEXT_ID_OR_TEST:
		chip->diagnostic &= ~DIAG_NEW_NEXTID;
		com20019_update_interrupt(chip);
		return chip->next_id;
	case SUB_SETUP2:
		return chip->setup2;
	default:
		return selects_bus_register(chip) ? 0 : 0xff;
	}
}

/* Without EF, a token for the old ID still counts when it is answered (A.2.2). */
static void forget_old_id(struct com20019 *chip, uint8_t flag)
{
	if (chip->setup2 & SETUP2_EF)
		chip->flags_if_answered &= ~flag;
}

static void write_node_id(struct com20019 *chip, uint8_t id)
{
	chip->node.id = id;
	forget_old_id(chip, DIAG_DUPID);
	if (!id)
		reset_softly(chip);
	else if (com20019_is_awake(chip))
		start_core(chip);
}

static void write_setup2(struct com20019 *chip, uint8_t value)
{
	uint8_t reserved = SETUP2_RESERVED | (com20019_has_multiplier(chip) ? 0 : SETUP2_CKUP);

	value = without_reserved(chip, "Setup 2", value, reserved);
	chip->setup2 = com20019_set_multiplier(chip, value);
	if (chip->clock_stopped)
		leave_line(chip);
	else if (com20019_is_awake(chip))
		com20019_check_ef(chip);
}

static void write_window(struct com20019 *chip, uint8_t value)
{
	switch (selected_register(chip)) {
	case SUB_TENTATIVE_ID:
		chip->tentative_id = value;
		forget_old_id(chip, DIAG_TENTID);
		return;
	case SUB_NODE_ID:
		write_node_id(chip, value);
		com20019_note_step(chip, STEP_WRITE_NODE_ID);
		break;
	case SUB_SETUP1:
		chip->setup1 = without_reserved(chip, "Setup 1", value, SETUP1_RESERVED);
		if (com20019_is_awake(chip))
			com20019_check_prescaler(chip);
		com20019_note_step(chip, STEP_WRITE_SETUP1);
		break;
	case SUB_NEXT_ID_OR_TEST:
		without_reserved(chip, "test", value, TEST_RESERVED);
		return;
	case SUB_SETUP2:
		write_setup2(chip, value);
		break;
	default:
		if (selects_bus_register(chip))
			without_reserved(chip, "bus control or DMA", value, UINT8_MAX);
		return;
	}
	apply_settings(chip);
}

/* A chip without this register lets it be tried, since nothing else tells it from a later one. */
static void write_sub_address(struct com20019 *chip, uint8_t value)
{
	if (!com20019_traits(chip)->has_setup2)
		return;
	value = without_reserved(chip, "sub-address", value, SUB_RESERVED);
	if (chip->revision == COM20019_REVISION_B)
		value &= ~SUB_SPARE_IN_C;
	chip->sub_address = value & ~CONFIG_SUBAD;
	chip->configuration = (chip->configuration & ~CONFIG_SUBAD) | (value & CONFIG_SUBAD);
}

static void write_configuration(struct com20019 *chip, uint8_t value)
{
	uint8_t changed = chip->configuration ^ value;

	chip->configuration = value;
	chip->sub_address &= ~SUB_SUBAD2;
	if (changed & value & CONFIG_RESET)
		reset_softly(chip);
	else if ((changed & CONFIG_RESET) && com20019_is_awake(chip))
		start_core(chip);
	if (changed & ~CONFIG_SUBAD)
		apply_settings(chip);
}

static void write_command(struct com20019 *chip, uint8_t command)
{
	com20019_check_command_pause(chip, command);
	if (command != COMMAND_START_CLOCK || !com20019_has_multiplier(chip)) {
		com20019_execute(chip, command);
	} else if (chip->clock_stopped) {
		com20019_start_clock(chip);
		if (com20019_is_awake(chip))
			start_core(chip);
	}
}

/* The first read fixes the chip's idea of the host's bus, for good (5.1). */
static void detect_bus(struct com20019 *chip, unsigned int address)
{
	if (!chip->bus_detected && !(chip->odd_register_written && address % 2))
		com20019_state_violation(chip, "bus-detection",
					 "register %u read before a write and a read of odd registers",
					 address);
	chip->bus_detected = true;
}

static uint8_t read_status(struct com20019 *chip)
{
	uint8_t value = com20019_status(chip);

	chip->transmit.seen_empty = !chip->transmit.num_orders;
	chip->receive.seen_empty = !chip->receive.num_orders;
	if (value & STATUS_POR)
		chip->reset_known = true;
	if (!noise_one_in(&com20019_faults(chip)->garbage, 4))
		return value;
	/* A transmission ends that nobody ordered. */
	if (!chip->transmit.num_orders && !chip->transmit.num_results)
		value |= STATUS_TA_OR_TTA | STATUS_TMA;
	return value | STATUS_TEST;
}

static uint8_t read_diagnostic(struct com20019 *chip)
{
	uint8_t value = chip->diagnostic;

	chip->diagnostic &= DIAG_INTERRUPTS;
	return value;
}

uint8_t com20019_read(struct com20019 *chip, unsigned int address)
{
	detect_bus(chip, address);
	com20019_credit_access(chip);

	switch (address) {
	case REG_STATUS_OR_MASK:
		return read_status(chip);
	case REG_DIAGNOSTIC_OR_COMMAND:
		return read_diagnostic(chip);
	case REG_POINTER_HIGH:
		return chip->pointer_mode | chip->pointer >> 8;
	case REG_POINTER_LOW:
		return chip->pointer;
	case REG_DATA:
		return read_data(chip);
	case REG_SUB_ADDRESS:
		if (!com20019_traits(chip)->has_setup2)
			return 0xff;
		return chip->sub_address | selected_register(chip);
	case REG_CONFIGURATION:
		return chip->configuration;
	default:
		return read_window(chip);
	}
}

void com20019_write(struct com20019 *chip, unsigned int address, uint8_t value)
{
	chip->odd_register_written |= address % 2;

	switch (address) {
	case REG_STATUS_OR_MASK:
		chip->mask = without_reserved(chip, "interrupt mask", value, MASK_RESERVED);
		break;
	case REG_DIAGNOSTIC_OR_COMMAND:
		write_command(chip, value);
		break;
	case REG_POINTER_HIGH:
		chip->pointer_high = without_reserved(chip, "pointer", value, POINTER_RESERVED);
		break;
	case REG_POINTER_LOW:
		load_pointer(chip, value);
		break;
	case REG_DATA:
		write_data(chip, value);
		break;
	case REG_SUB_ADDRESS:
		write_sub_address(chip, value);
		break;
	case REG_CONFIGURATION:
		write_configuration(chip, value);
		break;
	default:
		write_window(chip, value);
		break;
	}
	com20019_credit_access(chip);
	com20019_update_interrupt(chip);
}
