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

import pytest_run
import report
import snapshot
import streams
from guest import FAILED, Guest, LabFailure
from machine import DEFAULT_KERNEL, KERNELS, QEMU, Machine
from places import BUILD, INSTALLED, OUT, TOP

BAD_USAGE = 2
UNITS = {"ms": 0.001, "": 1, "s": 1, "min": 60, "h": 3600}
OFFERED_KERNELS = [name for name in KERNELS
                   if not INSTALLED or (BUILD / f"lab/kernel-{name}").exists()]


def seconds(text: str) -> float:
    match = re.fullmatch(r"(\d*\.?\d+) ?([a-z]*)", text.lower())
    if not match or match[2] not in UNITS:
        raise argparse.ArgumentTypeError(f"'{text}' is not a time such as 90s or 10min")
    return float(match[1]) * UNITS[match[2]]


def kernel(text: str) -> str:
    if text not in OFFERED_KERNELS:
        raise argparse.ArgumentTypeError(f"'{text}' is not {' or '.join(OFFERED_KERNELS)}")
    return text


def default_kernel() -> str:
    usual = DEFAULT_KERNEL if DEFAULT_KERNEL in OFFERED_KERNELS else OFFERED_KERNELS[0]
    return os.environ.get("FIP_LAB_KERNEL") or usual


def check_tests(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    if arguments.junit and not arguments.tests and not arguments.pytest:
        parser.error("--junit needs --tests or --pytest")
    has_command = arguments.command or arguments.pytest
    if arguments.repeatable and (arguments.real_time or not has_command):
        parser.error("--repeatable needs a command, and does not go with --real-time")
    if arguments.tests and not arguments.command:
        parser.error("--tests needs at least one program")
    for program in arguments.command if arguments.tests else []:
        if not os.path.isfile(program) or not os.access(program, os.X_OK):
            parser.error(f"the test '{program}' is not an executable file")


def check_qemu(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    own_words = sys.argv[1:len(sys.argv) - len(arguments.command)]
    for option in ("--kernel", "--no-load", "--real-time", "--acpi-routing", "--timeout",
                   "--hang-timeout", "--repeatable"):
        if arguments.qemu and any(word.partition("=")[0] == option for word in own_words):
            parser.error(f"{option} is for the lab's own guest, and does not go with --qemu")


def check_rig(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    kind, path = ("bus", arguments.bus) if arguments.bus else ("rig", arguments.rig)
    if path.is_fifo():
        parser.error(f"the {kind} '{path}' is read more than once, so it cannot be a pipe")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="fip-lab" if INSTALLED else "tools/lab/run", allow_abbrev=False,
        usage="%(prog)s [OPTIONS] [-- COMMAND...]\n"
        "       %(prog)s [OPTIONS] --tests [--junit FILE] PROGRAM...\n"
        "       %(prog)s [OPTIONS] --pytest [--junit FILE] [-- PYTEST-OPTION...]\n"
        "       %(prog)s [--rig FILE | --bus FILE] --qemu -- QEMU-OPTION...",
        description="Runs COMMAND as root in a virtual machine with emulated boards, or a shell "
        "without one. The guest sees the host's files; only its writes to build/out are kept.",
        epilog="The exit status is COMMAND's, or 2 for bad usage or a bad rig, 124 if the guest "
        "hung or timed out, and 125 after a kernel warning, a model violation, a failed plant or "
        "a failed build.")
    add = parser.add_argument
    add("--kernel", type=kernel, default=default_kernel(),
        metavar="|".join(OFFERED_KERNELS), help="the guest's kernel (default: %(default)s)")
    wiring = parser.add_mutually_exclusive_group().add_argument
    wiring("--rig", type=Path, default=TOP / "tools/lab/rigs/default.rig", metavar="FILE",
           help="the boards and their wiring")
    wiring("--bus", type=Path, metavar="FILE",
           help="build the rig from this description of a WorldFIP bus, and run its plan")
    add("--no-load", action="store_true", help="leave the modules in $FIP_LAB_MODULES unloaded")
    add("--real-time", action="store_true",
        help="follow the host's clock, with two CPUs, as a shell on a terminal does")
    add("--repeatable", action="store_true",
        help="run exactly as the last time: with a fixed date, and without standard input")
    add("--acpi-routing", action="store_true",
        help="have ACPI assign a card's interrupt when its driver enables it, as on most PCs")
    add("--timeout", type=seconds, default=0, metavar="TIME",
        help="end the run after this much of the host's time (default: 0, never)")
    add("--hang-timeout", type=seconds, default=120, metavar="TIME",
        help="take a guest that is silent for so long as hung (default: %(default)s s; 0: never)")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--tests", action="store_true",
         help="run each PROGRAM in a fresh guest and print TAP; exit with 1 if one fails")
    mode("--pytest", action="store_true", help="run pytest, with clean boards for each test")
    add("--junit", type=Path, metavar="FILE", help="also write those results as JUnit XML")
    mode("--qemu", action="store_true",
         help="run QEMU with the rig's boards, and otherwise a machine of your own")
    add("command", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.command[:1] == ["--"]:
        del arguments.command[0]
    check_tests(parser, arguments)
    check_qemu(parser, arguments)
    check_rig(parser, arguments)
    return arguments


def make(*arguments: str) -> None:
    """One make at a time, since tests start several runs at once."""
    environment = {k: v for k, v in os.environ.items() if k not in ("MAKEFLAGS", "MAKELEVEL")}
    BUILD.mkdir(exist_ok=True)
    with open(BUILD / "lock", "w", encoding="ascii") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with subprocess.Popen(["make", "--no-print-directory", "-C", TOP, *arguments],
                              env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as process:
            for line in process.stdout or []:
                streams.write_all(2, line)
    if process.returncode:
        raise LabFailure("the build failed")


def rig_options(*arguments: str | Path) -> list[str]:
    result = subprocess.run([BUILD / "lab/rig-options", *arguments], stdin=subprocess.DEVNULL,
                            capture_output=True, check=False)
    streams.write_all(2, result.stderr)
    if result.returncode:
        sys.exit(BAD_USAGE)
    return os.fsdecode(result.stdout).splitlines()


def rig_of_bus(bus: Path) -> Path:
    """A file that lasts as long as this process, or the QEMU that replaces it."""
    descriptor = os.memfd_create("rig")
    os.set_inheritable(descriptor, True)
    streams.write_all(descriptor, os.fsencode("\n".join(rig_options("--bus", bus)) + "\n"))
    return Path(f"/proc/{os.getpid()}/fd/{descriptor}")


def rig_layout(arguments: argparse.Namespace) -> list[str]:
    layout = rig_options("--layout", arguments.rig)
    if arguments.acpi_routing and layout[0].endswith("own lines"):
        raise LabFailure(f"--acpi-routing does not go with 'interrupts = own' in {arguments.rig}: "
                         "ACPI's tables do not know those lines", BAD_USAGE)
    return layout


def leave_on_signal(number: int, _frame: object) -> NoReturn:
    sys.exit(128 + number)


def run_command(arguments: argparse.Namespace) -> int:
    on_terminal = not arguments.command and sys.stdin.isatty()
    machine = Machine(arguments.kernel, rig_options(arguments.rig), rig_layout(arguments),
                      real_time=arguments.real_time or on_terminal, on_terminal=on_terminal,
                      acpi_routing=arguments.acpi_routing, repeatable=arguments.repeatable)
    OUT.mkdir(parents=True, exist_ok=True)
    with snapshot.booted(machine) as saved:
        job = machine.job(arguments.command, load=not arguments.no_load)
        return Guest(machine, arguments.hang_timeout).run(saved, job, arguments.timeout)


def run_pytest(arguments: argparse.Namespace) -> int:
    with pytest_run.command_line(arguments.command, arguments.junit) as arguments.command:
        return run_command(arguments)


def run_tests(arguments: argparse.Namespace) -> int:
    # A bad rig is reported once, not as the failure of every test.
    rig_options(arguments.rig)
    rig_layout(arguments)
    launcher = [sys.executable, "-B", sys.argv[0], f"--kernel={arguments.kernel}",
                f"--rig={arguments.rig}", f"--timeout={arguments.timeout:f}",
                f"--hang-timeout={arguments.hang_timeout:f}",
                *["--no-load"] * arguments.no_load, *["--real-time"] * arguments.real_time,
                *["--acpi-routing"] * arguments.acpi_routing,
                *["--repeatable"] * arguments.repeatable]
    return report.run_tests(launcher, arguments.command, arguments.junit)


def run_qemu(arguments: argparse.Namespace) -> NoReturn:
    os.execv(QEMU, [str(QEMU), *arguments.command, *rig_options(arguments.rig)])


def main() -> int:
    streams.make_print_patient()
    arguments = parse_arguments()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, leave_on_signal)
    try:
        if not INSTALLED:
            make("lab", f"KERNELS={'' if arguments.qemu else arguments.kernel}")
        if arguments.bus:
            arguments.rig = rig_of_bus(arguments.bus)
        if arguments.qemu:
            run_qemu(arguments)
        if arguments.pytest:
            return run_pytest(arguments)
        return run_tests(arguments) if arguments.tests else run_command(arguments)
    except LabFailure as failure:
        print(f"lab: {failure}", file=sys.stderr)
        return failure.status
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except OSError as error:
        print(f"lab: {error}", file=sys.stderr)
        return FAILED


sys.exit(main())
