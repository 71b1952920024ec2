# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034 # the tests use these
# The options of libgpiod's tools, which changed with its version 2. Each list is followed by a chip.

if [[ $(gpioset --help) == *--chip* ]]; then
	libgpiod=2
	gpio_info=(gpioinfo --chip)
	gpio_get=(gpioget --numeric --chip)
	gpio_set=(gpioset --toggle=0 --chip)
	gpio_hold=(gpioset --chip)
	on_chip=(--chip)
	falling_only=--edges=falling
	falling=2
else
	libgpiod=1
	gpio_info=(gpioinfo)
	gpio_get=(gpioget)
	gpio_set=(gpioset)
	gpio_hold=(gpioset --mode=signal)
	on_chip=()
	falling_only=--falling-edge
	falling=0
fi

# chip_of DEVICE: version 2 knows a chip by its name, not by its label.
chip_of()
{
	gpiodetect | grep -F "[f403-$(pci_address "$1")]" | cut -d ' ' -f 1
}

# find_line NAME: prints its chip and its offset.
find_line()
{
	if [ "$libgpiod" = 1 ]; then
		gpiofind "$1"
	else
		gpioinfo "$1" | cut -f 1
	fi
}
