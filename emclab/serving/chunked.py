"""Request bodies that state no length. Django reads them as empty unless the server has counted them."""

import tempfile
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

_PIECE = 1 << 20


def with_counted_bodies(application: WSGIApplication) -> WSGIApplication:
    def counting(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if (
            environ.get("CONTENT_LENGTH")
            or "chunked" not in environ.get("HTTP_TRANSFER_ENCODING", "").lower()
        ):
            return application(environ, start_response)
        if not environ.get("wsgi.input_terminated"):  # Reading it could wait for ever.
            start_response("411 Length Required", [("Content-Length", "0")])
            return []
        with tempfile.SpooledTemporaryFile(_PIECE) as body:
            # Past the limit the rest is left unread, and the length so far gets the request refused.
            while body.tell() <= settings.MAX_UPLOAD_BYTES and (piece := environ["wsgi.input"].read(_PIECE)):
                body.write(piece)
            counted = environ | {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
            body.seek(0)
            return application(counted, start_response)

    return counting
