// SPDX-License-Identifier: GPL-2.0-or-later
/* Text on a terminal, with keys to scroll it. */
#include <curses.h>
#include <locale.h>
#include <string.h>

#include "top.h"

#define SIDEWAYS_STEP	20
#define ALARM_PAIR	1

bool open_screen(void)
{
	setlocale(LC_CTYPE, "");
	if (!newterm(NULL, stdout, stdin))
		return false;
	cbreak();
	noecho();
	nodelay(stdscr, true);
	keypad(stdscr, true);
	curs_set(0);
	if (has_colors() && start_color() == OK && use_default_colors() == OK)
		init_pair(ALARM_PAIR, COLOR_RED, -1);
	return true;
}

void close_screen(void)
{
	endwin();
}

int screen_width(void)
{
	return COLS;
}

static const char *skip_characters(const char *text, const char *end, int count)
{
	for (; text < end && count > 0; count--)
		for (text++; text < end && (*text & 0xc0) == 0x80; text++)
			;
	return text;
}

static int attributes_of(const char *line, const char *end)
{
	static const char *const alarms[] = { "FAULT", " expired ", " failed ", "=fault" };
	int attributes = *line == ' ' ? A_NORMAL : A_BOLD;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(alarms); i++)
		if (memmem(line, end - line, alarms[i], strlen(alarms[i])))
			attributes |= COLOR_PAIR(ALARM_PAIR);
	return attributes;
}

/* A line that goes on ends in '>', so that a value is never taken for whole. */
static void show_line(int row, const char *line, const char *end, int first_column)
{
	const char *from = skip_characters(line, end, first_column);
	const char *to = skip_characters(from, end, COLS);

	attrset(attributes_of(line, end));
	mvaddnstr(row, 0, from, (int)(to - from));
	if (to < end)
		mvaddch(row, COLS - 1, '>' | A_REVERSE);
}

static int count_lines(const char *text)
{
	int count = 0;

	for (; (text = strchr(text, '\n')); text++)
		count++;
	return count;
}

void show_on_screen(struct screen *screen, const char *text)
{
	int lines = count_lines(text), rows = LINES - 1, number, last;
	const char *end;

	if (screen->first_line > lines - rows)
		screen->first_line = lines - rows;
	if (screen->first_line < 0)
		screen->first_line = 0;
	last = lines < screen->first_line + rows ? lines : screen->first_line + rows;

	erase();
	for (number = 0; number < last; number++, text = end + 1) {
		end = strchrnul(text, '\n');
		if (number >= screen->first_line)
			show_line(number - screen->first_line, text, end, screen->first_column);
	}
	attrset(A_REVERSE);
	move(rows, 0);
	clrtoeol();
	printw(" fipctl top  lines %d-%d of %d  arrows scroll, q quits ", screen->first_line + 1,
	       last, lines);
	refresh();
}

bool read_keys(struct screen *screen)
{
	int key;

	while ((key = getch()) != ERR) {
		if (key == 'q' || key == 'Q')
			return false;
		if (key == KEY_DOWN || key == KEY_UP)
			screen->first_line += key == KEY_DOWN ? 1 : -1;
		else if (key == KEY_NPAGE || key == ' ')
			screen->first_line += LINES - 1;
		else if (key == KEY_PPAGE)
			screen->first_line -= LINES - 1;
		else if (key == KEY_RIGHT)
			screen->first_column += SIDEWAYS_STEP;
		else if (key == KEY_LEFT && screen->first_column)
			screen->first_column -= SIDEWAYS_STEP;
		else if (key == KEY_HOME)
			*screen = (struct screen){};
	}
	return true;
}
