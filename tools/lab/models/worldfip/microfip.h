/* SPDX-License-Identifier: GPL-2.0-or-later */
/* MICROFIP under a host, after the MICROFIP User Reference Manual (ALS 50280), chapter 3. */
#ifndef LAB_WORLDFIP_MICROFIP_H
#define LAB_WORLDFIP_MICROFIP_H

#include "message.h"
#include "microfip_pins.h"
#include "sim/card.h"

#define MICROFIP_SPACE		512
#define MICROFIP_MAX_CHIPS	4
#define MICROFIP_VARIABLES	8
#define MICROFIP_BLOCK		8
#define MICROFIP_LAST_BLOCK	15
#define MICROFIP_MAX_MESSAGE	128
#define MICROFIP_NONE		(-1)
#define MICROFIP_MATCH_BYTES	4	/* VIDGL to SIDGH */

enum microfip_offset {
	AT_COBMPS = 0x000,
	AT_DATMPS = 0x008,
	AT_DATIDT = 0x080,
	AT_CONFA = 0x090,
	AT_CONFB,
	AT_CONFC,
	AT_CONFD,
	AT_CONFE,
	AT_STADR,
	AT_MPSPR,
	AT_MSGSA,
	AT_IRQSA,
	AT_MSCOT,
	AT_MSCOR,
	AT_MPSSA,
	AT_VIDGL,
	AT_VIDGH,
	AT_SIDGL,
	AT_SIDGH,
	AT_MSSEG,
	AT_ARCNL,
	AT_ARCNH,
	AT_RESM1 = 0x0ac,
	AT_RESM2,
	AT_RES12,
	AT_RESET,
	AT_PIA = 0x0b0,
	AT_PIB = 0x0b8,
	AT_PORTS_END = 0x0c0,
	AT_TXDMSG = 0x100,
	AT_RXDMSG = 0x180,
};

/* CONFA */
#define SEL_ACK		0x80
#define NUM_ACK		0x40
#define STU_CHN		0x30
#define STU_PRESENCE	0x10
#define STU_TIMER	0x20
#define ENA_MST		0x08
#define DIS_MST		0x04
#define ENA_MSR		0x02
#define DIS_MSR		0x01
/* CONFC */
#define SEL_TRP		0xe0
#define SEL_COL		0x10
#define SEL_CEI		0x08
#define CONFC_RESERVED	0x04
#define SEL_FRQ		0x03
/* CONFD */
#define ENA_IDT		0x80
#define VEC_NUV		0x70
#define SEL_TOT		0x0e
#define SEL_IDG		0x01
/* CONFE; a consumed variable has the bit that it has in CONFB */
#define ENI_MST		0x08
#define ENI_MSR		0x04
#define ENI_SYN		0x02
#define ENI_VAP		0x01
/* MPSPR */
#define SEL_BPR		0xc0
#define SEL_APR		0x30
#define SEL_BRA		0x08
#define SEL_ARA		0x04
#define SEL_IFI		0x03
/* MSGSA */
#define WDG_SHIFT	6
#define ERR_ART		0x20
#define OVF_MSR		0x10
#define ERR_MST		0x08
#define ERA_MST		0x04
#define EMP_MST		0x02
#define RDY_MSR		0x01

struct microfip;

struct microfip_counters {
	uint64_t produced;
	uint64_t consumed;
	uint64_t rejected;
	uint64_t missed;
	uint64_t syncs;
	uint64_t messages_sent;
	uint64_t messages_received;
	uint64_t messages_refused;
	uint64_t line_errors;
	uint64_t medium_resets;
	uint64_t resets;
};

enum microfip_medium_reset { RESET_BY_PINS, RESET_BY_PORT_EDGE, RESET_BY_PORT_LEVEL };
enum microfip_id_match { MATCH_AT_ID_END, MATCH_BYTEWISE, MATCH_AT_ANSWER_END };

/* What surrounds the chips. */
struct microfip_board {
	struct part *part;
	struct wf_tap *tap;
	void (*irq_changed)(struct microfip_board *board);
	struct microfip *chips;
	unsigned int num_chips;
	struct microfip_pins pins;
	struct microfip_counters counters;

	uint8_t address;
	bool slow_clock;		/* 20 MHz rather than 40 */
	bool creol;
	bool unpowered;
	enum microfip_medium_reset medium_reset;
	uint64_t reset_wait;

	/* The other reading, where the manual allows two. */
	bool same_irq_bits;
	bool always_locks;
	bool lasting_retry_memory;
	bool bad_frame_invalidates;
	bool off_invalidates;
	bool empty_when_off;
	bool both_send_errors;
	bool measured_turnaround;
	bool presence_from_reset;
	bool enable_publishes;
	bool ids_at_start;
	bool enabled_at_answer;
	enum microfip_id_match id_match;
};

struct microfip_variable {
	bool has_value;			/* received, or published */
	bool awaits_enable;		/* to be published */
	uint64_t updated_at;
	uint64_t locked_until;
	uint8_t published[MICROFIP_LAST_BLOCK * MICROFIP_BLOCK];
};

struct microfip_match_byte {
	uint8_t at_start;
	/* The frame that began at @frame_start met @compared, which is gone since. */
	bool overwritten;
	uint64_t frame_start;
	uint8_t compared;
};

/* All that a reset clears. */
struct microfip_state {
	uint64_t reset_at;
	bool reset_by_host;
	bool shown_busy;		/* the latest read of MPSSA met the fault */
	bool has_run;
	bool broadcasts;
	uint8_t pending_causes;		/* both with CONFE's bits */
	uint8_t latched_causes;
	bool causes_latched;
	struct microfip_question {
		bool open;		/* an ID_DAT was the latest frame */
		uint16_t identifier;
		int variable;
		uint8_t confb;
		uint64_t end;
	} question;
	bool global_at_start;
	struct microfip_match_byte match[MICROFIP_MATCH_BYTES];
	int producing;
	/* For DATMPS, since the variable was last published. */
	bool written[AT_DATIDT + WF_IDENTIFICATION_SIZE];
	struct microfip_variable variables[MICROFIP_VARIABLES];
};

struct microfip {
	struct wf_node node;
	struct microfip_board *board;
	struct wf_sender sender;
	struct wf_receiver receiver;
	struct microfip_state state;
	uint8_t memory[MICROFIP_SPACE];	/* the registers too */
};

static inline unsigned int microfip_field(const struct microfip *chip, unsigned int offset,
					  unsigned int mask)
{
	return (chip->memory[offset] & mask) >> __builtin_ctz(mask);
}

/* Of a pair of registers, the low one first. */
static inline uint16_t microfip_word(const struct microfip *chip, unsigned int offset)
{
	return chip->memory[offset + 1] << 8 | chip->memory[offset];
}

static inline struct card_faults *microfip_faults(const struct microfip *chip)
{
	return &chip->board->part->card->faults;
}

static inline bool microfip_is_started(const struct microfip *chip)
{
	return chip->memory[AT_CONFD] & ENA_IDT;
}

/* SELDEM is low. */
static inline bool microfip_is_first(const struct microfip *chip)
{
	return chip == chip->board->chips;
}

static inline bool microfip_is_consumed(int variable)
{
	return variable & 1;
}

/* In CONFB and MPSSA. */
static inline uint8_t microfip_bit(int variable)
{
	return BIT(variable / 2 + (microfip_is_consumed(variable) ? 4 : 0));
}

static inline bool microfip_is_enabled(const struct microfip *chip, int variable)
{
	return chip->memory[AT_CONFB] & microfip_bit(variable);
}

static inline unsigned int microfip_start_of(const struct microfip *chip, int variable)
{
	return microfip_field(chip, AT_COBMPS + variable, 0x0f) * MICROFIP_BLOCK;
}

/* 0 if the variable is unused, or does not fit the blocks. */
static inline unsigned int microfip_length_of(const struct microfip *chip, int variable)
{
	unsigned int length = microfip_field(chip, AT_COBMPS + variable, 0xf0) * MICROFIP_BLOCK;
	unsigned int start = microfip_start_of(chip, variable);

	return start >= AT_DATMPS && start + length <= AT_DATIDT ? length : 0;
}

/* microfip_protocol.c: the side of the wire. */
void microfip_init(struct microfip *chip, struct microfip_board *board);
void microfip_retune(struct microfip *chip);
bool microfip_line_clock_fits(const struct microfip *chip);
void microfip_publish(struct microfip *chip, int variable);
bool microfip_is_locked(const struct microfip *chip, int variable);
void microfip_reset_media(struct microfip *chip, unsigned int media);
uint8_t microfip_mpssa(const struct microfip *chip);
uint8_t microfip_msgsa(struct microfip *chip);

static inline bool microfip_wants_irq(const struct microfip *chip)
{
	return chip->state.pending_causes | chip->state.latched_causes;
}

/* microfip_match.c: VIDG and SIDG as the protocol machine sees them. */
void microfip_match_start(struct microfip *chip);
void microfip_match_before_write(struct microfip *chip, unsigned int offset);
/* For the frame that began at @frame_start, or for none with WF_NEVER. */
uint16_t microfip_match_word(const struct microfip *chip, unsigned int offset,
			     uint64_t frame_start);
bool microfip_match_is_global(const struct microfip *chip);

/* microfip_registers.c: the side of the host. */
/* Call it after any change of port A's levels. */
void microfip_follow_port_a(struct microfip_board *board);
void microfip_reset(struct microfip *chip);
uint8_t microfip_read(struct microfip *chip, unsigned int offset);
void microfip_write(struct microfip *chip, unsigned int offset, uint8_t value);

/* microfip_rules.c: what the manual forbids. */
bool microfip_is_undescribed(unsigned int offset);
bool microfip_is_read_only(unsigned int offset);
bool microfip_is_frozen(const struct microfip *chip, unsigned int offset);
/* These report violations. Call them before the access takes effect. */
void microfip_check_read(const struct microfip *chip, unsigned int offset);
void microfip_check_write(const struct microfip *chip, unsigned int offset, uint8_t value);

#endif
