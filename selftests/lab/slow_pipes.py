# SPDX-License-Identifier: GPL-2.0-or-later
"""slow_pipes.py COMMAND...: runs it with non-blocking pipes for its three streams.

Its input runs dry now and then, and its output is read far more slowly than it can be written.
"""

import os
import subprocess
import sys
import threading
import time


def trickle(source: int, target: int) -> None:
    while data := os.read(source, 4096):
        os.write(target, data)
        time.sleep(0.05)
    os.close(target)


(stdin, feed), (output, stdout), (errors, stderr) = os.pipe(), os.pipe(), os.pipe()
for end in stdin, stdout, stderr:
    os.set_blocking(end, False)
command = subprocess.Popen(sys.argv[1:], stdin=stdin, stdout=stdout, stderr=stderr)
for end in stdin, stdout, stderr:
    os.close(end)
for ends in (0, feed), (output, 1), (errors, 2):
    threading.Thread(target=trickle, args=ends).start()
sys.exit(command.wait())
