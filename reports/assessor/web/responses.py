"""What pages and REST routes share: the downloads, and the check of an upload."""

from collections.abc import Sequence

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpResponse, StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from budgets.readers.files.json_document import MAX_BYTES
from budgets.services.common.validation import bad_field
from budgets.web.common.downloads import download, pdf_response
from emclab.accounts.models import Laboratory
from emclab.errors import TooLarge
from reports.assessor.checking import Outcome, check_report
from reports.assessor.dossier import stream_dossier
from reports.assessor.scope import ScopeSummary, render_scope, scope_csv
from reports.assessor.validation import render_validation, run_validation


def scope_pdf(scope: ScopeSummary) -> HttpResponse:
    return pdf_response(f"scope-summary-{scope.on}.pdf", render_scope(scope))


def scope_table(scope: ScopeSummary) -> HttpResponse:
    return download(f"scope-summary-{scope.on}.csv", scope_csv(scope), "text/csv; charset=utf-8")


def dossier(scope: ScopeSummary, statements: bool) -> StreamingHttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=f"dossier-{scope.on}.zip")
    return StreamingHttpResponse(
        stream_dossier(scope, statements=statements),
        content_type="application/zip",
        headers={"Content-Disposition": disposition},
    )


def validation_pdf() -> HttpResponse:
    validation = run_validation()
    name = f"validation-{timezone.localdate()}{'' if validation['passed'] else '-FAILED'}.pdf"
    return pdf_response(name, render_validation(validation, Laboratory.current().identity()))


def check_upload(files: Sequence[UploadedFile]) -> Outcome:
    file, *others = files
    if others:
        raise bad_field("file", "Check one file at a time.")
    if (file.size or 0) > MAX_BYTES:
        raise TooLarge(f"The file is over {MAX_BYTES // 10**6} MB. Check it with the check_report command.")
    return check_report(file.read())
