"""The two ways of serving on a socket that is already listening."""

import json
import os
import signal
import socket
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.core.wsgi import get_wsgi_application
from django.db import connections
from waitress.channel import HTTPChannel
from waitress.server import create_server
from waitress.task import ErrorTask

from emclab.errors import error_body
from emclab.serving.chunked import with_counted_bodies
from emclab.serving.gate import too_large
from emclab.serving.memory import give_back_at_rest

# Reports that wait to be typeset take up twelve at most.
THREADS = 16
STOP_SECONDS = 30
# Most clients see an answer only once they have sent everything, so a request somewhat too large is received.
_RECEIVED_BYTES = 256_000_000
# Idle ones count too. Windows can watch 512 sockets, and Linux usually lets a process open 1,024 files.
_CONNECTIONS = 500 if os.name == "nt" else 900


class _JsonErrorTask(ErrorTask):
    """What waitress refuses by itself has the shape of every other error."""

    def execute(self) -> None:
        request: Any = self.request
        error = request.error
        message = too_large(settings.MAX_UPLOAD_BYTES).message if error.code == 413 else error.body
        body = json.dumps(error_body(error.code, message)).encode()
        answer = (f"{error.code} {error.reason}", [("Content-Type", "application/json")], body)
        request.error = SimpleNamespace(to_response=lambda ident=None: answer)
        super().execute()


class _Channel(HTTPChannel):
    error_task_class = _JsonErrorTask


def _application() -> WSGIHandler:
    application = get_wsgi_application()
    give_back_at_rest()
    return application


def run_waitress(listener: socket.socket) -> None:
    server: Any = create_server(
        _application(),
        sockets=[listener],
        threads=THREADS,
        connection_limit=_CONNECTIONS,
        asyncore_use_poll=True,
        max_request_body_size=_RECEIVED_BYTES,
        # Answers stay in memory, so that reports can still be downloaded when the disk is full.
        outbuf_overflow=_RECEIVED_BYTES,
        # emclab.gate decides whose to believe.
        clear_untrusted_proxy_headers=False,
    )
    server.channel_class = _Channel
    # waitress lets running requests finish when it is interrupted, and a service manager sends SIGTERM.
    server.task_dispatcher.shutdown = partial(server.task_dispatcher.shutdown, timeout=STOP_SECONDS)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()


def run_gunicorn(listener: socket.socket, workers: int) -> None:
    # gunicorn cannot be imported on Windows.
    from gunicorn.app.base import BaseApplication
    from gunicorn.workers.gthread import TConn

    # A connection that has sent nothing would hold a thread for five seconds before it is set aside.
    wait_for_data = TConn.wait_for_data
    TConn.wait_for_data = lambda self, timeout: wait_for_data(self, 0)

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": STOP_SECONDS,
        "keepalive": 120,  # as waitress, and longer than a proxy keeps an idle connection
        "loglevel": "warning",
        "control_socket_disable": True,
        "worker_tmp_dir": "/dev/shm" if Path("/dev/shm").is_dir() else None,
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return with_counted_bodies(_application())

    connections.close_all()  # or the workers would share this one
    Application().run()
