# SPDX-License-Identifier: GPL-2.0-or-later
"""The commands and options of fipctl, labctl and the launcher, from their own help."""

import re
from collections.abc import Iterator

from shell import output_in_lab, output_of

OPTION = re.compile(r"^  (?:-h, )?(--[a-z-]+)(?: (\S+))?", re.MULTILINE)
# In a synopsis, what is in lower case is typed as it stands.
LITERAL = re.compile(r"(?<![\w.-])(?:--)?[a-z][a-z0-9_-]*=?")


def option_facts(command: str, help_text: str) -> Iterator[str]:
    for option, value in OPTION.findall(help_text):
        yield f"{command} {option}: {'takes a value' if value else 'a flag'}"
        if "|" in value:
            yield from (f"{command} {option} {choice}: a choice" for choice in value.split("|"))


def fipctl_commands() -> set[str]:
    return set(re.findall(r"^  ([a-z]+(?: [a-z]+)?)", output_of("build/bin/fipctl", "--help"),
                          re.MULTILINE))


def fipctl_facts() -> Iterator[str]:
    common = output_of("build/bin/fipctl", "--help")
    yield from option_facts("fipctl", common)
    for command in fipctl_commands():
        yield f"{command}: a command"
        own = output_of("build/bin/fipctl", *command.split(), "--help").splitlines()
        yield from option_facts(command, "\n".join(line for line in own
                                                   if line not in common.splitlines()))


def launcher_facts() -> Iterator[str]:
    return option_facts("fip-lab", output_of("tools/lab/run", "--help"))


def labctl_facts() -> Iterator[str]:
    own_help, *parts = output_in_lab("labctl-tour").split("\n$ ")
    # Any other word may name a part in someone's rig, so even a new one is a break.
    words = sorted(re.findall(r"^  labctl ([a-z][a-z-]*)", own_help, re.MULTILINE))
    yield f"the words that no part may be called: {' '.join(words)}"
    for command in re.findall(r"^  labctl (--[a-z-]+)", own_help, re.MULTILINE):
        yield f"labctl {command}: a command"
    for part in parts:
        kind, _, text = part.partition("\n")
        for verb, synopsis in re.findall(r"^labctl \S+ (\S+)(.*)", text, re.MULTILINE):
            yield f"{kind} {verb}: a verb"
            yield from (f"{kind} {verb} {word}: an argument" for word in LITERAL.findall(synopsis))
        for verb, keys in re.findall(r"^(\S+): .* one of the keys (.*)", text, re.MULTILINE):
            yield from (f"{kind} {verb} {key}=: an argument" for key in keys.split(", "))
        # The F403 lists a function only once a driver has called it.
        for counter in re.findall(r"^(?!requests_function_)(\w+) \d+$", text, re.MULTILINE):
            yield f"{kind} stats {counter}: a counter"
