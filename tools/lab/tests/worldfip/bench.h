/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the WorldFIP tests share: labctl's answers, and a host that follows MICROFIP's manual. */
#ifndef LAB_TESTS_WORLDFIP_BENCH_H
#define LAB_TESTS_WORLDFIP_BENCH_H

#include <string.h>

#include "tests/testrig.h"

#define BUS		"[worldfip-bus bus]\n"
#define MASTER		"[worldfip-master master]\naddress = 0\n"
#define CARD(n)		"[microfip-card fip" #n "]\naddress = " #n "\n"
#define CYCLE		(10 * MSEC)
#define POLLING(ids)	MASTER "period = 10ms\npoll = " ids "\n"

/* These work on the fixture's "struct testrig rig". */
#define OPEN(text)	ASSERT_TRUE(bench_open(&self->rig, text))
#define LABCTL(...) \
	ASSERT_STREQ("", testrig_labctl(&self->rig, __VA_ARGS__) ? self->rig.err : "")
#define EXPECT_REFUSAL(status, text, command) \
	EXPECT_TRUE(bench_refuses(&self->rig, status, text, command))
#define EXPECT_CLEAN()	EXPECT_STREQ("", self->rig.violation)
#define EXPECT_OUTPUT(text, command)	EXPECT_STREQ(text, bench_output(&self->rig, command))
#define EXPECT_COUNTER(value, part, name) \
	EXPECT_EQ(value, testrig_counter(&self->rig, part, name))
#define RUN(time)	testrig_run(&self->rig, time)

/* What labctl prints, without the last newline; or its complaint. */
const char *bench_output(struct testrig *rig, const char *command);
/* Both print what went wrong. */
bool bench_open(struct testrig *rig, const char *text);
bool bench_refuses(struct testrig *rig, int status, const char *text, const char *command);

struct bench_frame {
	uint64_t start;
	uint64_t end;
	char sender[40];
	char type[16];
	unsigned int identifier;
	char fate[8];
	char bytes[800];
};

/* The latest frames that match @filter, oldest first. Returns their number. */
size_t bench_frames(struct testrig *rig, const char *filter, struct bench_frame *frames,
		    size_t count);
/* The bytes of the latest, without the FCS; or "". */
const char *bench_last(struct testrig *rig, const char *filter);
/* The types of the latest @count, separated by spaces. */
const char *bench_types(struct testrig *rig, const char *filter, size_t count);

/* A file that lasts until the process ends. Returns its path. */
const char *bench_file(const char *text);

enum {
	COBMPS = 0x00, DATIDT = 0x80, CONFA = 0x90, CONFB, CONFC, CONFD, CONFE, STADR, MPSPR,
	MSGSA, IRQSA, MSCOT, MSCOR, MPSSA, VIDGL, VIDGH, SIDGL, SIDGH, MSSEG, ARCNL, ARCNH,
	RESM1 = 0xac, RESM2, RES12, RESET, PIA, PIB = 0xb8, TXDMSG = 0x100, RXDMSG = 0x180,
};

struct host_setup {
	uint8_t confa;
	uint8_t confc;
	uint8_t confd;
	uint8_t confe;
	uint8_t mpspr;
	uint8_t msseg;
	uint16_t vidg;
	uint16_t sidg;
	uint16_t arcn;
	uint8_t cobmps[8];
};

/* 1 Mbit/s, IEC, 20 and 150 us, one retry, and a block for each variable. */
extern const struct host_setup host_defaults;

/* One chip. */
struct host {
	struct testrig *rig;
	struct fiplab_card *card;
	unsigned int base;
	struct host_setup setup;
};

void host_attach(struct host *host, struct testrig *rig, const char *card, unsigned int chip);
uint8_t host_get(struct host *host, unsigned int offset);
void host_put(struct host *host, unsigned int offset, uint8_t value);

/* Tables 3.5 to 3.10. The first is the start sequence without its last step. */
void host_prepare(struct host *host);
void host_start(struct host *host);
/* The variable's bytes count up from @first. */
void host_write(struct host *host, int variable, uint8_t first);
/* As hex, or "invalid". */
const char *host_read(struct host *host, int variable);
/* From 00xy, with @length bytes that count up from 0. */
void host_send(struct host *host, uint32_t destination, size_t length, bool acknowledged);
/* The whole buffer as hex, or "none". */
const char *host_receive(struct host *host);
uint8_t host_causes(struct host *host);

#endif
