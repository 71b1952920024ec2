# SPDX-License-Identifier: GPL-2.0-or-later
"""The numbers and layouts of C headers. clang lists the names, and gcc works out their values."""

import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from shell import output_of

INCLUDES = ["-Iuapi", "-Ilib/include", "-Ilib/f403/include"]
CONSTANT = re.compile(r"(FIP|F403|DSFI|IF)_[A-Z0-9_]+")
# Netlink's counts of commands and attributes grow with each addition.
GROWING = re.compile(r"FIP_(CMD|A_\w+)_MAX")


@dataclass
class Question:
    subject: str
    wording: str
    expression: str = "0"


def source_of(headers: list[str]) -> str:
    return "".join(f"#include <{header}>\n" for header in headers)


def declarations_in(source: str) -> list[Any]:
    tree = output_of("clang", *INCLUDES, "-fsyntax-only", "-Xclang", "-ast-dump=json", "-xc",
                     "-", stdin=source)
    return list(json.loads(tree)["inner"])


def constant(name: str) -> Question:
    return Question(name, "{:#x}", name)


def constants_in(source: str, declarations: list[Any]) -> Iterator[Question]:
    macros = output_of("gcc", *INCLUDES, "-E", "-dM", "-xc", "-", stdin=source)
    for name, body in re.findall(r"^#define (\w+) (.+)$", macros, re.MULTILINE):
        if CONSTANT.fullmatch(name):
            yield Question(name, body) if body.startswith('"') else constant(name)
    for enum in (node for node in declarations if node["kind"] == "EnumDecl"):
        for name in (node.get("name", "") for node in enum["inner"]):
            if CONSTANT.fullmatch(name) and not GROWING.fullmatch(name):
                yield constant(name)


def layouts_in(declarations: list[Any]) -> Iterator[Question]:
    """Reserved members may come into use, and an event's payload may grow."""
    for node in declarations:
        if node["kind"] != "RecordDecl" or not node.get("name", "").startswith("fip_"):
            continue
        name = f"{node['tagUsed']} {node['name']}"
        if not name.endswith("_event"):
            yield Question(name, "{} bytes", f"sizeof({name})")
        for member in node["inner"]:
            if member["kind"] == "FieldDecl" and not member["name"].startswith("reserved"):
                yield Question(f"{name}.{member['name']}", member["type"]["qualType"] + " at {}",
                               f"__builtin_offsetof({name}, {member['name']})")


def answer(questions: list[Question], source: str, *compiler: str) -> list[str]:
    """Read from the assembly, 16 bits at a time, so that nothing has to run."""
    shifts = range(0, 64, 16)
    lines = (f'asm("#fact %c0" :: "i"((unsigned long long)({q.expression}) >> {shift} & 0xffff));'
             for q in questions for shift in shifts)
    assembly = output_of(*compiler, *INCLUDES, "-S", "-o-", "-xc", "-",
                         stdin="\n".join([source, "void facts(void) {", *lines, "}"]))
    parts = iter(re.findall(r"#fact (\d+)", assembly))
    return [f"{question.subject}: "
            + question.wording.format(sum(int(next(parts)) << shift for shift in shifts))
            for question in questions]


def uapi_source() -> str:
    return source_of(sorted(f"linux/{path.name}" for path in Path("uapi/linux").glob("*.h")))


def uapi_facts() -> list[str]:
    source = uapi_source()
    declarations = declarations_in(source)
    questions = [*constants_in(source, declarations), *layouts_in(declarations)]
    # Padding without a name could carry the kernel's memory out.
    facts = answer(questions, source, "gcc", "-Werror=padded")
    for fact, on_32_bits in zip(facts, answer(questions, source, "i686-linux-gnu-gcc")):
        if fact != on_32_bits:
            sys.exit(f"uapi: 64-bit programs see '{fact}', but 32-bit ones '{on_32_bits}'")
    return facts


def library_facts() -> list[str]:
    """The constants that libfip and libf403 add, which abidiff cannot see."""
    of_uapi = output_of("gcc", *INCLUDES, "-E", "-dD", "-xc", "-", stdin=uapi_source())
    known = set(re.findall(r"\w+", of_uapi))
    source = source_of(["fip.h", "f403.h"])
    return answer([question for question in constants_in(source, declarations_in(source))
                   if question.subject not in known], source, "gcc")
