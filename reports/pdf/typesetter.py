"""Turns HTML into PDF/A-3b, job after job, as a program of its own. It ends when its input does.

It imports nothing of emclab. WeasyPrint is slow, holds much memory and is not thread-safe.
"""

import gc
import os
import pickle
import sys

from weasyprint import CSS, HTML, Attachment
from weasyprint.urls import URLFetcher


def _typeset(html: str, attachments: list[tuple[str, str, str, str]], styles: list[str]) -> bytes:
    # The default fetcher would read local files and the network.
    fetcher = URLFetcher(allowed_protocols={"data"})
    return HTML(string=html, url_fetcher=fetcher).write_pdf(
        stylesheets=[CSS(string=each, url_fetcher=fetcher) for each in styles],
        pdf_variant="pdf/a-3b",
        attachments=[
            Attachment(string=text.encode(), name=name, description=description, relationship=relation)
            for name, description, relation, text in attachments
        ],
    )


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(int(sys.argv[1]))
    # The collector would walk the growing tree of boxes again and again.
    gc.disable()
    while True:
        answer: bytes | OSError
        try:
            job = pickle.load(sys.stdin.buffer)
        except (EOFError, KeyboardInterrupt):
            return
        try:
            answer = _typeset(*job)
        except OSError as error:  # such as a full disk, which the server explains
            answer = error
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        gc.collect()


if __name__ == "__main__":
    main()
