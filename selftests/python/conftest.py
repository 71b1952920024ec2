# SPDX-License-Identifier: GPL-2.0-or-later
"""Adds KTAP to pytest's report, for the runner."""

failed = {}


def pytest_runtest_logreport(report):
    failed[report.nodeid] = failed.get(report.nodeid) or not report.passed


def pytest_terminal_summary(terminalreporter):
    terminalreporter.line(f"\nKTAP version 1\n1..{len(failed)}")
    for number, (name, has_failed) in enumerate(failed.items(), 1):
        terminalreporter.line(f"{'not ' * has_failed}ok {number} {name.rpartition('/')[2]}")
