from django.http import HttpResponse
from django.utils.http import content_disposition_header


def download(name: str, content: bytes, content_type: str = "application/octet-stream") -> HttpResponse:
    """Always an attachment, so that no browser shows or runs what a user uploaded."""
    headers = {"Content-Disposition": content_disposition_header(as_attachment=True, filename=name)}
    return HttpResponse(content, content_type=content_type, headers=headers)


def pdf_response(name: str, content: bytes) -> HttpResponse:
    return download(name, content, "application/pdf")
