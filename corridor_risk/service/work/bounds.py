"""What a worker does to itself, for when the server cannot act in time."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from corridor_risk.service.settings import MB

_PR_SET_PDEATHSIG = 1
_UNTOUCHED_MB = 1000  # threads' stacks and libraries' buffers, which are reserved but hardly used


def die_with(server_pid: int) -> None:
    """Leave no orphan, however the server ends."""
    if sys.platform == "linux":
        import ctypes

        # Unlike the thread below, this works while a library holds the interpreter's lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def watch() -> None:
        with suppress(psutil.Error):
            server = psutil.Process(server_pid)
            while server.is_running() and server.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def bound_memory(memory_mb: int) -> None:
    """The server measures memory ten times a second. This stops one huge leap in between."""
    if sys.platform == "linux":
        import resource

        most = (2 * memory_mb + _UNTOUCHED_MB) * MB
        with suppress(ValueError, OSError):  # a lower limit already holds
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))
        with suppress(OSError):  # if the machine runs out, a worker goes before the server
            Path("/proc/self/oom_score_adj").write_text("500")
