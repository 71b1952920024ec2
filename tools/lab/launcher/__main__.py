# SPDX-License-Identifier: GPL-2.0-or-later
"""tools/lab/run: builds what is stale, boots the guest and passes on its result."""

import argparse
import fcntl
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

import snapshot
from guest import Guest, LabFailure
from machine import BUILD, DEFAULT_KERNEL, KERNELS, TOP, Machine

BAD_USAGE = 2


def seconds(text: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(s|min|h)?", text)
    if not match:
        raise argparse.ArgumentTypeError(f"'{text}' is not a time such as 90s or 10min")
    return float(match[1]) * {"min": 60, "h": 3600}.get(match[2], 1)


def kernel(text: str) -> str:
    if text not in KERNELS:
        raise argparse.ArgumentTypeError(f"'{text}' is not {' or '.join(KERNELS)}")
    return text


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tools/lab/run", allow_abbrev=False, usage="%(prog)s [OPTIONS] [-- COMMAND...]",
        description="Runs COMMAND as root in a virtual machine with emulated boards, or a shell "
        "without one. The guest sees the host's files; only its writes to build/out are kept.",
        epilog="The exit status is COMMAND's, or 2 for bad usage or a bad rig, 124 if the guest "
        "hung or timed out, and 125 after a kernel warning, a model violation or a failed build.")
    add = parser.add_argument
    add("--kernel", type=kernel, default=os.environ.get("FIP_LAB_KERNEL", DEFAULT_KERNEL),
        metavar="|".join(KERNELS), help="the guest's kernel (default: %(default)s)")
    add("--rig", type=Path, default=TOP / "tools/lab/rigs/default.rig", metavar="FILE",
        help="the boards and their wiring")
    add("--no-load", action="store_true", help="leave the modules in $FIP_LAB_MODULES unloaded")
    add("--real-time", action="store_true",
        help="follow the host's clock, with two CPUs, as a shell always does")
    add("--timeout", type=seconds, default=0, metavar="TIME",
        help="end the run after this much of the host's time")
    add("--hang-timeout", type=seconds, default=120, metavar="TIME",
        help="take a guest that is silent for so long as hung (default: %(default)s s)")
    add("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.command[:1] == ["--"]:
        del arguments.command[0]
    return arguments


def make(*arguments: str) -> None:
    """One make at a time, since tests start several runs at once."""
    environment = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "MAKELEVEL")}
    (BUILD / "out").mkdir(parents=True, exist_ok=True)
    with open(BUILD / "lock", "w", encoding="ascii") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if subprocess.call(["make", "--no-print-directory", "-C", str(TOP), *arguments], env=environment,
                           stdin=subprocess.DEVNULL, stdout=sys.stderr):
            raise LabFailure("the build failed")


def rig_options(*arguments: str | Path) -> list[str]:
    result = subprocess.run([BUILD / "lab/rig-options", *arguments], stdin=subprocess.DEVNULL,
                            stdout=subprocess.PIPE, check=False)
    if result.returncode:
        sys.exit(BAD_USAGE)
    return os.fsdecode(result.stdout).splitlines()


def leave_on_signal(number: int, _frame: object) -> NoReturn:
    sys.exit(128 + number)


def main() -> int:
    arguments = parse_arguments()
    on_terminal = not arguments.command and sys.stdin.isatty()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, leave_on_signal)
    try:
        make("lab", f"KERNELS={arguments.kernel}")
        machine = Machine(arguments.kernel, rig_options(arguments.rig),
                          rig_options("--layout", arguments.rig),
                          real_time=arguments.real_time or on_terminal, on_terminal=on_terminal)
        with snapshot.booted(machine) as saved:
            job = machine.job(arguments.command, load=not arguments.no_load)
            return Guest(machine, arguments.hang_timeout).run(saved, job, arguments.timeout)
    except LabFailure as failure:
        print(f"lab: {failure}", file=sys.stderr)
        return failure.status
    except BrokenPipeError:
        return 128 + signal.SIGPIPE


sys.exit(main())
