// SPDX-License-Identifier: GPL-2.0-or-later
/* The real cards that the model poses as: their IDs, ports, switches, LEDs and channels. */
#include <string.h>

#include "arcfixture.h"

#define RING		"[arcnet ring]\n"
#define CARD(id)	RING "[com20019 a]\ncard = " id "\n"
#define ARC1		"10b5:9050:10b5:3263"
#define MA1		"10b5:9050:10b5:3292"
#define SECOND		"[com20019 b]\nsecond_channel_of = a\n"

enum { SECOND_CHIP = 8, BOARD = 0x10 };

FIXTURE(card) {
	struct testrig rig;
	struct fiplab_card *a;
};

FIXTURE_SETUP(card)
{
}

FIXTURE_TEARDOWN(card)
{
	EXPECT_EQ(0, self->rig.violations)
		TH_LOG("%s", self->rig.violation);
	testrig_close(&self->rig);
}

#define OPEN(text) do {						\
	ASSERT_EQ(0, self->rig.violations);			\
	testrig_close(&self->rig);				\
	ASSERT_TRUE(testrig_open(&self->rig, text))		\
		TH_LOG("%s", self->rig.error);			\
	self->a = testrig_card(&self->rig, "a");		\
} while (0)

#define BROKE(rule)	EXPECT_TRUE(archost_broke(&self->rig, rule))

static void wake_second_chip(struct fiplab_card *card, uint8_t id)
{
	chip_out(card, SECOND_CHIP + SUB_ADDRESS, SETUP1);
	chip_in(card, SECOND_CHIP + SUB_ADDRESS);
	chip_out(card, SECOND_CHIP + WINDOW, FULL_RATE);
	chip_out(card, SECOND_CHIP + CONFIG, ON_LINE | NODE_ID);
	chip_out(card, SECOND_CHIP + WINDOW, id);
	chip_in(card, SECOND_CHIP + STATUS);
	chip_out(card, SECOND_CHIP + COMMAND, CLEAR_BOTH);
}

TEST_F(card, each_id_has_its_layout_and_chip)
{
	static const struct {
		uint16_t vendor, device, count, subsystem, bar, ports;
		bool has_switch, has_register5;
	} rows[] = {
		{ 0x1571, 0xa001, 14, 0, 2, 16, true, false },
		{ 0x1571, 0xa201, 6, 0, 2, 16, true, true },
		{ 0x14ba, 0x6000, 1, 0, 2, 16, false, true },
		{ 0x10b5, 0x2200, 1, 0, 2, 16, false, true },
		{ 0x10b5, 0x9030, 1, 0x2978, 4, 16, false, true },
		{ 0x10b5, 0x9050, 1, 0x2273, 4, 16, false, true },
		{ 0x10b5, 0x9050, 1, 0x3263, 2, 32, false, true },
		{ 0x10b5, 0x9050, 1, 0x3294, 2, 32, false, true },
	};
	char text[128], subsystem[16];

	for (unsigned int i = 0; i < ARRAY_SIZE(rows); i++) {
		for (unsigned int n = 0; n < rows[i].count; n++) {
			const struct fiplab_identity *id;
			unsigned int bar = rows[i].bar;

			sprintf(subsystem, ":10B5:%04X", rows[i].subsystem);
			sprintf(text, CARD("%04x:%04x%s") "node = 7\n", rows[i].vendor,
				rows[i].device + n, rows[i].subsystem ? subsystem : "");
			OPEN(text);
			id = fiplab_card_identity(self->a);
			EXPECT_EQ(rows[i].vendor, id->vendor);
			EXPECT_EQ(rows[i].device + n, id->device);
			EXPECT_EQ(rows[i].subsystem ?: id->device, id->subsystem_device);
			EXPECT_EQ(rows[i].ports, id->bars[bar].size);
			EXPECT_TRUE(id->bars[bar].io);

			fiplab_card_write(self->a, bar, SUB_ADDRESS, 1, SETUP1);
			fiplab_card_read(self->a, bar, DIAG, 1);
			EXPECT_EQ(rows[i].has_register5 ? 0x1a : 0x18,
				  fiplab_card_read(self->a, bar, CONFIG, 1));
			EXPECT_EQ(rows[i].has_switch ? 7 : 0xff,
				  fiplab_card_read(self->a, bar, SWITCH, 1));
			EXPECT_EQ(!rows[i].has_switch, archost_broke(&self->rig, "[access]"));
			fiplab_card_write(self->a, 1, 0x4c, 1, 0x41);
			BROKE("[access]");
		}
	}
}

TEST(bad_sections_are_refused_with_one_cause)
{
	static const char *const rigs[][2] = {
		{ CARD("1571:a00f"), "1571:a00f is no ARCNET card; the lab has 1571:a001 to" },
		{ CARD("10b5:9050"), "10b5:9050 is no ARCNET card" },
		{ CARD("10b5:9050:1af4:3292"), "is no ARCNET card" },
		{ CARD("pci20"), "'pci20' is not an ID such as 1571:a004" },
		{ CARD("1571:a004:1571"), "is not an ID" },
		{ CARD("1571:a004"), "node" },
		{ CARD("14ba:6000") "rotary = 1\n", "only EAE's cards" },
		{ CARD("14ba:6000") "line_code = dipulse\n", "only EAE's cards" },
		{ CARD("14ba:6000") "chip = com20021\n", "com20020-old" },
		{ CARD(MA1) "rotary = 4\n", "3" },
		{ CARD(ARC1) SECOND, "a has one channel" },
		{ CARD(MA1) SECOND "junk = 1\n", "junk" },
		{ CARD(MA1) SECOND "[com20019 c]\nsecond_channel_of = a\n", "is b already" },
		{ CARD(MA1) SECOND "[com20019 c]\nsecond_channel_of = b\n", "is b already" },
		{ SECOND CARD(MA1), "no section [com20019 a] comes before" },
		{ RING "[com20019 a]\nsecond_channel_of = a\n", "no section" },
		{ RING "[com20019 a]\nsecond_channel_of = ring\n", "no section" },
		{ "[com20019 a]\ncard = " MA1 "\n", "[arcnet NAME]" },
		{ RING "rate = 20M\n", "2.5M, 5M or 10M" },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(rigs); i++) {
		struct testrig rig;

		ASSERT_FALSE(testrig_open(&rig, rigs[i][0]));
		EXPECT_TRUE(strstr(rig.error, rigs[i][1]) && !strchr(rig.error, '\n')[1])
			TH_LOG("%s", rig.error);
		testrig_close(&rig);
	}
}

TEST_F(card, board_register_has_the_switches)
{
	OPEN(CARD(ARC1) "rotary = 10\nline_code = backplane\n");
	EXPECT_EQ(0xa4, chip_in(self->a, BOARD));
	OPEN(CARD(MA1) "rotary = 1\n" SECOND "line_code = backplane\n");
	EXPECT_EQ(0xd8, chip_in(self->a, BOARD));
	chip_in(self->a, BOARD + 1);
	BROKE("[access]");
}

TEST_F(card, leds_belong_to_their_channel)
{
	OPEN(CARD(MA1) SECOND);
	for (int i = 0; i < 6; i++)
		chip_out(self->a, BOARD, i % 3 != 2);
	chip_out(self->a, BOARD + 3, 1);
	LABCTL("a leds");
	EXPECT_STREQ("green 0\nred 0\ngreen_flashes 2\nred_flashes 0\n", self->rig.out);
	LABCTL("b leds");
	EXPECT_STREQ("green 0\nred 1\ngreen_flashes 0\nred_flashes 1\n", self->rig.out);
	fiplab_card_reset(self->a);
	LABCTL("b leds");
	EXPECT_STREQ("green 0\nred 0\ngreen_flashes 0\nred_flashes 1\n", self->rig.out);

	OPEN(CARD(ARC1));
	chip_out(self->a, BOARD + 2, 1);
	BROKE("[access]");
	OPEN(CARD("14ba:6000"));
	EXPECT_EQ(1, testrig_labctl(&self->rig, "a leds"));
}

TEST_F(card, two_channels_share_the_interrupt_and_the_slot)
{
	OPEN(CARD(MA1) SECOND);
	chip_wake(self->a, 1);
	chip_out(self->a, CONFIG, ON_LINE);
	wake_second_chip(self->a, 2);
	RUN(RING_FORMS);
	LABCTL("ring ring");
	EXPECT_STREQ("1 2\n", self->rig.out);

	chip_out(self->a, SECOND_CHIP + COMMAND, RECEIVE(1));
	chip_out(self->a, SECOND_CHIP + MASK, RI);
	chip_send(self->a, 0, 2, 8, 0);
	EXPECT_NE(0, AWAIT_IRQ(self->a, SEC));
	chip_out(self->a, MASK, 0);
	EXPECT_TRUE(self->a->irq_raised);
	EXPECT_EQ(0, COUNTER("a", "received"));
	EXPECT_EQ(1, COUNTER("b", "received"));

	LABCTL("b pull");
	EXPECT_EQ(0, COUNTER("a", "present"));
	EXPECT_FALSE(self->a->irq_raised);
	EXPECT_EQ(FIPLAB_NEVER, fiplab_rig_deadline(self->rig.rig));
}

TEST_F(card, a_second_chip_without_a_section_is_alone)
{
	OPEN(CARD(MA1));
	wake_second_chip(self->a, 2);
	RUN(RING_FORMS);
	EXPECT_EQ(MYRECON | RCVACT, chip_in(self->a, SECOND_CHIP + DIAG));
	EXPECT_EQ(0, COUNTER("ring", "bursts"));
}

TEST_F(card, each_channel_has_its_own_rules_and_excuses)
{
	OPEN(CARD(MA1) "allow = command\n" SECOND);
	chip_out(self->a, COMMAND, 0x07);
	chip_out(self->a, SECOND_CHIP + COMMAND, 0x07);
	BROKE("b at");

	for (int junk = 0; junk <= 1; junk++) {
		uint64_t excused;

		LABCTL("b fault %s", junk ? "junk 1" : "reset");
		chip_in(self->a, STATUS);
		chip_wake(self->a, 1);
		chip_in(self->a, DATA);
		BROKE("[pointer]");

		excused = COUNTER("b", "excused");
		chip_out(self->a, SECOND_CHIP + DATA, 0);
		EXPECT_EQ(excused + 1, COUNTER("b", "excused"));
		wake_second_chip(self->a, 2);
		chip_out(self->a, SECOND_CHIP + DATA, 0);
		BROKE("[pointer]");
	}
}

TEST_HARNESS_MAIN
