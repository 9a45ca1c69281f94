"""The processes that typeset: one for what is being issued, and one at low priority for all else."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from emclab.serving.faults import Unavailable

IDLE_SECONDS = 30


class Lane:
    def __init__(self, niceness: int, most_jobs: int) -> None:
        self._niceness, self._most_jobs = niceness, most_jobs
        self._start_afresh()
        atexit.register(self._stop)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._start_afresh)

    def _start_afresh(self) -> None:
        self._turn, self._places = threading.Lock(), threading.Semaphore(self._most_jobs)
        self._process: subprocess.Popen[bytes] | None = None
        self._timer: threading.Timer | None = None

    def run(self, job: tuple[object, ...]) -> tuple[bytes, str]:
        """Return the PDF, and the characters in it that no font has."""
        # Each job that waits takes up one of the server's threads.
        if not self._places.acquire(blocking=False):
            raise Unavailable("Too many PDFs are being made. Try again shortly.")
        try:
            with self._turn:
                answer = self._ask(job)
        finally:
            self._places.release()
        if isinstance(answer, OSError):
            raise answer
        return answer

    def _ask(self, job: tuple[object, ...]) -> tuple[bytes, str] | OSError:
        if self._timer:
            self._timer.cancel()
        if self._process is None or self._process.poll() is not None:
            self._stop()
            command = [
                sys.executable,
                "-P",
                str(Path(__file__).with_name("typesetter.py")),
                str(self._niceness),
            ]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None
        assert answers is not None
        try:
            pickle.dump(job, requests)
            requests.flush()
            answer: tuple[bytes, str] | OSError = pickle.load(answers)
        except BaseException as error:
            self._stop()  # or its late answer would be taken for that of the next job
            if isinstance(error, EOFError | OSError | pickle.UnpicklingError):
                raise Unavailable("The PDF could not be made. The server’s console has the cause.") from error
            raise
        self._timer = threading.Timer(IDLE_SECONDS, self._stop_if_idle)
        self._timer.daemon = True
        self._timer.start()
        return answer

    def _stop_if_idle(self) -> None:
        if self._turn.acquire(blocking=False):
            try:
                self._stop()
            finally:
                self._turn.release()

    def _stop(self) -> None:
        if process := self._process:
            self._process = None
            with suppress(OSError), process:
                process.kill()


ISSUED, OTHERS = Lane(niceness=1, most_jobs=8), Lane(niceness=10, most_jobs=4)
