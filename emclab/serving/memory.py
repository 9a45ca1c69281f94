"""Keeping the server small on Linux. Elsewhere it works as well, and holds more."""

import ctypes
import gc
import os
import platform
import signal
import sys
import threading
import time
from collections.abc import Callable

from django.core.signals import request_finished
from django.db import connections
from django.urls import get_resolver

REST_SECONDS = 2
_M_ARENA_MAX, _PR_SET_PDEATHSIG = -8, 1


def run_apart(work: Callable[[], None]) -> None:
    """Do it in a child process, whose memory ends with it. If either fails or is stopped, so is the other."""
    if sys.platform != "linux":
        return work()
    connections.close_all()
    sys.stdout.flush()
    if not (child := os.fork()):
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        work()
        sys.exit(0)
    if status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]):
        sys.exit(abs(status))
    return None


def give_back_at_rest() -> None:
    """Call it in each serving process, before its threads start."""
    _collect_garbage_early()
    if platform.libc_ver()[0] != "glibc":
        return
    libc, answered = ctypes.CDLL(None), threading.Event()
    # Each thread would otherwise keep a heap as large as its largest request. They take turns anyway.
    libc.mallopt(_M_ARENA_MAX, 1)
    request_finished.connect(lambda **_: answered.set(), weak=False)

    def watch() -> None:
        while answered.wait():
            while answered.is_set():
                answered.clear()
                time.sleep(REST_SECONDS)
            gc.collect()
            libc.malloc_trim(0)

    threading.Thread(target=watch, name="memory", daemon=True).start()


def _collect_garbage_early() -> None:
    """An answer's data lies in cycles, and Python seldom returns the room that many answers took at once."""
    get_resolver().url_patterns  # noqa: B018 (loads every view)
    gc.collect()
    # With the code left out, a full collection is quick, and is no longer put off for being small beside it.
    gc.freeze()
    gc.collect()
    gc.set_threshold(2000, 1, 1)
