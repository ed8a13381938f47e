"""Running the command line as a user does."""

import subprocess
import sys
import time
from pathlib import Path

EXACTINT = [sys.executable, "-m", "exactint"]
SLOW = "p' = q*r/2; q' = -(p*r + w)/2; r' = v; u' = r*v - q*w; v' = p*w - r*u; w' = q*u - p*v"
"""With `SLOW_OPTIONS`, a search that no theorem cuts short, and that no test waits for."""
SLOW_OPTIONS = ["--degree", "16", "--min-exponent", "-1"]


def run(*words, stdin=b"", cwd=None):
    done = subprocess.run([*EXACTINT, *map(str, words)], input=stdin, capture_output=True, cwd=cwd)
    assert b"Traceback" not in done.stderr
    return done.returncode, done.stdout.decode(), done.stderr.decode()


def eventually(condition):
    """The first true value of a function. The deadline only guards against waiting for ever."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def children(pid):
    """On Linux, the processes that any thread of this one has started."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent = path.read_text().rpartition(")")[2].split()[:2]
        except (OSError, ValueError):
            continue
        if int(parent) == pid and state != "Z":
            found.append(int(path.parent.name))
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
