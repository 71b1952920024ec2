# SPDX-License-Identifier: GPL-2.0-or-later
"""--tests: runs each of a user's test programs in a fresh guest, and reports in TAP and JUnit."""

import os
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from guest import FAILED, TIMED_OUT, die_with_parent

# Automake's, which Meson and CTest know too.
SKIPPED = 77
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass
class Result:
    name: str
    status: int
    output: str
    seconds: float

    @property
    def failure(self) -> str | None:
        if self.status in (0, SKIPPED):
            return None
        last_line = self.output.rstrip().rpartition("\n")[2]
        if self.status in (FAILED, TIMED_OUT) and last_line.startswith("lab: "):
            return last_line
        return f"exit status {self.status}"


def run_one(launcher: list[str], program: str) -> Result:
    started = time.monotonic()
    process = subprocess.run([*launcher, "--", os.path.abspath(program)], check=False,
                             stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                             stderr=subprocess.STDOUT, preexec_fn=die_with_parent)
    return Result(NOT_IN_XML.sub("?", program), process.returncode,
                  NOT_IN_XML.sub("?", process.stdout.decode(errors="replace")),
                  time.monotonic() - started)


def print_tap(number: int, result: Result) -> None:
    name = " ".join(result.name.replace("#", r"\#").splitlines())
    print(f"{'not ok' if result.failure else 'ok'} {number} - {name}"
          f"{' # SKIP' if result.status == SKIPPED else ''}", flush=True)
    if result.failure:
        for line in [*result.output.splitlines(), f"exit status {result.status}"]:
            print(f"# {line}", flush=True)


def write_junit(path: Path, results: list[Result]) -> None:
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", name="fip-lab", tests=str(len(results)), errors="0",
        failures=str(sum(bool(result.failure) for result in results)),
        skipped=str(sum(result.status == SKIPPED for result in results)))
    for result in results:
        case = ElementTree.SubElement(suite, "testcase", classname="fip-lab", name=result.name,
                                      time=f"{result.seconds:.3f}")
        if result.failure:
            ElementTree.SubElement(case, "failure", message=result.failure)
        elif result.status == SKIPPED:
            ElementTree.SubElement(case, "skipped")
        ElementTree.SubElement(case, "system-out").text = result.output
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def run_tests(launcher: list[str], programs: list[str], junit: Path | None) -> int:
    if junit:
        # Fails early if it cannot be written, and leaves no earlier run's verdict.
        junit.parent.mkdir(parents=True, exist_ok=True)
        junit.write_bytes(b"")
    print(f"TAP version 13\n1..{len(programs)}", flush=True)
    results = []
    for number, program in enumerate(programs, 1):
        results.append(run_one(launcher, program))
        print_tap(number, results[-1])
    if junit:
        write_junit(junit, results)
    return int(any(result.failure for result in results))
