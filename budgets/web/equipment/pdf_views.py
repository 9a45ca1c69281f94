"""Certificates from their PDFs: hold the files, show each beside its reading, and store what is confirmed."""

from typing import Any, cast

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_http_methods

from budgets.metrology import InputError
from budgets.models import Certificate, Instrument
from budgets.readers import Trace, read_traces
from budgets.readers.certificate_pdf.opening import MAX_PAGES, is_pdf, page_picture
from budgets.readers.certificate_pdf.reader import CertificatePdf, open_certificate
from budgets.services.equipment.certificates import MAX_FILE_BYTES, MAX_TABLES, NamedFile, add_certificate
from budgets.services.equipment.matching import InstrumentMatch, match_instrument
from budgets.web.common.held_files import held_file, held_names, hold, release
from budgets.web.equipment.pdf_forms import SKIP, PdfDetailsForm, PdfTableForm, confirmed_tables, table_forms
from emclab.accounts.access import editor_required
from emclab.accounts.models import User
from emclab.canonical import sha256
from emclab.errors import Refusal

_QUEUE = "waiting_certificates"
_FIELD_OF_FAULT = {"uncertainty": "uncertainty_text", "uncertainty_ranges": "uncertainty_text", "k": "k_text"}


@editor_required
@require_http_methods(["GET", "POST"])
def from_pdf(request: HttpRequest) -> HttpResponse:
    if "file" not in request.GET:
        return _choose(request)
    key = request.GET["file"]
    file = held_file(request, key)
    if "page" in request.GET:
        return _picture(file, request.GET["page"])
    if file is None:
        messages.warning(request, "That PDF is no longer waiting. If it was not stored, choose it again.")
        return redirect("certificate-from-pdf")
    if "skip" in request.POST:
        release(request, key)
        messages.success(request, f"{file.name} was left out.")
        return redirect(_next_url(request) or "certificate-from-pdf")
    return _review(request, key, file)


def _choose(request: HttpRequest) -> HttpResponse:
    keys = []
    for upload in sorted(request.FILES.getlist("files"), key=lambda each: each.name or ""):
        content = upload.read(MAX_FILE_BYTES + 1)
        if len(content) > MAX_FILE_BYTES:
            messages.error(request, f"{upload.name} is over {MAX_FILE_BYTES // 10**6} MB, and was left out.")
        elif not is_pdf(content):
            messages.error(request, f"{upload.name} is not a PDF, and was left out.")
        else:
            keys.append(hold(request, NamedFile(upload.name or "certificate.pdf", content)))
    if keys:
        request.session[_QUEUE] = [*keys, *_waiting(request)]
        return redirect(_url(request, keys[0]))
    context = {
        "waiting": [(_url(request, key), name) for key, name in _waiting(request).items()],
        "max_pages": MAX_PAGES,
    }
    return render(
        request, "equipment/from_pdf.html", context, status=400 if request.method == "POST" else 200
    )


def _waiting(request: HttpRequest) -> dict[str, str]:
    names = held_names(request)
    return {key: names[key] for key in request.session.get(_QUEUE, []) if key in names}


def _url(request: HttpRequest, key: str) -> str:
    came_from = {name: request.GET[name] for name in ("instrument",) if name in request.GET}
    return f"{reverse('certificate-from-pdf')}?{urlencode({'file': key} | came_from)}"


def _next_url(request: HttpRequest) -> str | None:
    return next((_url(request, key) for key in _waiting(request)), None)


def _picture(file: NamedFile | None, page: str) -> HttpResponse:
    if file is None or page not in map(str, range(1, MAX_PAGES + 1)):
        raise Http404
    try:
        picture = page_picture(file.content, int(page))
    except InputError as error:
        raise Http404 from error
    return HttpResponse(picture, "image/png", headers={"Cache-Control": "private, max-age=3600"})


def _review(request: HttpRequest, key: str, file: NamedFile) -> HttpResponse:
    try:
        pdf = open_certificate(file.content)
    except InputError as error:
        pdf = CertificatePdf(why_no_tables=_causes(error))
    data = request.POST if request.method == "POST" else None
    text = request.POST.get("text", pdf.text).replace("\r\n", "\n").strip("\n")
    mark = sha256(text.encode(errors="replace"))
    # Tables that a person has not yet seen as they are read are shown, and not stored.
    is_seen = request.POST.get("shown") == mark
    traces, warnings, fault = _read(text)
    match = _match(request, pdf)
    form = PdfDetailsForm(data, pdf.details, match)
    tables = table_forms(data if is_seen else None, traces, match.instrument)
    is_confirmed = data is not None and "reread" not in data
    if is_confirmed and is_seen and not fault and (stored := _store(request, file, text, form, tables)):
        release(request, key)
        then = "" if stored.has_tables else " It has no tables yet."
        messages.success(request, f"Certificate {stored} of {stored.instrument} is stored.{then}")
        return redirect(_next_url(request) or stored)
    context = {
        "name": file.name,
        "url": _url(request, key),
        "others": len(_waiting(request).keys() - {key}),
        "pdf": pdf,
        "pages": range(1, pdf.page_count + 1),
        "form": form,
        "tables": tables,
        "text": text,
        "mark": mark,
        "fault": fault,
        "warnings": [*pdf.warnings, *warnings],
        "is_reread": data is not None and not is_seen and not fault,
    }
    status = 400 if is_confirmed and (is_seen or fault) else 200
    return render(request, "equipment/from_pdf_review.html", context, status=status)


def _causes(error: InputError) -> str:
    return " ".join(problem.message for problem in error.problems)


def _read(text: str) -> tuple[list[Trace], list[str], str]:
    """Return the traces and the warnings, or else why the text is not read."""
    if not text.strip():
        return [], [], ""
    try:
        parsed = read_traces("calibration", text.encode(errors="replace"))
    except InputError as error:
        return [], [], _causes(error)
    if len(parsed.traces) > 2 * MAX_TABLES:
        return [], [], f"There are {len(parsed.traces)} tables, and a certificate holds at most {MAX_TABLES}."
    return parsed.traces, parsed.warnings, ""


def _match(request: HttpRequest, pdf: CertificatePdf) -> InstrumentMatch:
    """Fall back on the instrument from whose page the person came, unless the PDF names another."""
    match, given = match_instrument(pdf.details), request.GET.get("instrument", "")
    came_from = Instrument.objects.filter(pk=given).first() if given.isdecimal() and len(given) < 10 else None
    if came_from is None or came_from == match.instrument:
        return match
    if match.instrument:
        return InstrumentMatch(match.instrument, f"{match.reason} The PDF is not that of {came_from}.")
    return match if pdf.details.serial and came_from.serial else InstrumentMatch(came_from, match.reason)


def _store(
    request: HttpRequest, file: NamedFile, text: str, form: PdfDetailsForm, tables: list[PdfTableForm]
) -> Certificate | None:
    """Store the certificate, or put each reason for a refusal beside its field."""
    if not all([form.is_valid(), *(table.is_valid() for table in tables)]):
        return None
    chosen = [table for table in tables if table.cleaned_data["quantity"] != SKIP]
    try:
        return add_certificate(
            user=cast(User, request.user),
            original=file,
            tables=confirmed_tables(text, chosen),
            **form.cleaned_data,
        )
    except Refusal as refusal:
        faults: list[Any] = refusal.fields or [{"field": "", "message": refusal.message}]
        for fault in faults:
            owner = form if fault.get("row") is None else chosen[fault["row"]]
            name = _FIELD_OF_FAULT.get(fault["field"], fault["field"])
            elsewhere = None if owner is form else "quantity"
            owner.add_error(name if name in owner.fields else elsewhere, fault["message"])
    return None
