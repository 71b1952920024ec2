# SPDX-License-Identifier: LGPL-2.1-or-later
"""Describes the compiled layer, fip._libfip, to cffi. As a program it writes that layer's source.

Every declaration comes from <fip.h>, and the C compiler supplies each layout and constant. So
the layer has whatever libfip has, and cannot disagree with it.
"""

import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import cffi  # type: ignore[import]

TOP = Path(__file__).resolve().parents[2]
INCLUDES = [str(TOP / "uapi"), str(TOP / "lib/include")]
SOURCE = "#include <stdlib.h>\n#include <fip.h>\n"


def own_lines() -> str:
    """What the preprocessor makes of our headers, with their macros and without the system's."""
    text = subprocess.run(["cpp", "-dD", *(f"-I{folder}" for folder in INCLUDES)], input=SOURCE,
                          stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
    pieces = re.split(r'^# \d+ "(.*)".*\n', text, flags=re.MULTILINE)
    return "".join(lines for file, lines in zip(pieces[1::2], pieces[2::2])
                   if re.search(r"/(fip/\w+|linux/fip\w*)\.h$", file))


def declarations() -> str:
    text = own_lines()
    constants = re.findall(r'^#define (FIP_\w+) +[^"\s][^"\n]*$', text, re.MULTILINE)
    for pattern, replacement in (
            (r"^#.*", ""),
            (r"\b__u64\b", "unsigned long long"),
            (r"\b__s64\b", "long long"),
            (r"\b__u(\d+)\b", r"uint\1_t"),
            (r"\b__s(\d+)\b", r"int\1_t"),
            (r"__attribute__\(\(aligned\(8\)\)\)", ""),
            (r"(?s)^static inline(.*?)\{.*?^\}", r"\1;"),
            # The dots have cffi ask the compiler where each member is.
            (r"(?s)^(struct \w+ \{.*?)^\};", r"\1...; };")):
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    return text + "void free(void *);\n" + "".join(f"#define {name} ...\n" for name in constants)


def describe(**build_options: Any) -> Any:
    ffi = cffi.FFI()
    ffi.cdef(declarations())
    ffi.set_source("fip._libfip", SOURCE, **build_options)
    return ffi


def with_libfip_inside() -> Any:
    """For pip, which cannot count on an installed libfip of this version."""
    def ask_pkg_config(option: str) -> list[str]:
        return subprocess.run(["pkg-config", "--print-errors", option, "libnl-genl-3.0"],
                              stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout.split()

    sources = [str(file.relative_to(TOP)) for file in sorted(TOP.glob("lib/*/**/*.c"))
               if file.relative_to(TOP).parts[1] not in ("examples", "f403", "tests")]
    return describe(
        sources=sources, include_dirs=[*INCLUDES, str(TOP / "lib")],
        extra_compile_args=["-std=gnu11", "-D_GNU_SOURCE=1", f'-DFIP_VERSION="{version()}"',
                            "-fvisibility=hidden", *ask_pkg_config("--cflags")],
        extra_link_args=[*ask_pkg_config("--libs"), "-lm"])


def version() -> str:
    return str(re.findall(r"fip_version := (.*)", (TOP / "Kbuild").read_text("utf-8"))[0])


if __name__ == "__main__":
    describe().emit_c_code(sys.argv[1])
