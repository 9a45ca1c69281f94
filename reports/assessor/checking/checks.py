"""The checks on one file, and the verdict that they come to."""

from contextlib import suppress

from budgets.models.compliance import Statement
from budgets.readers.files.json_document import MAX_BYTES, MAX_LOCAL_BYTES
from emclab.canonical import sha256
from emclab.errors import WrongState
from reports.assessor.checking import recomputing, register
from reports.assessor.checking.claims import AttachmentError, Claims, printable, read_claims
from reports.assessor.checking.outcome import FINDINGS, CheckLine, Outcome, finding
from reports.assessor.checking.pdf import PdfContents, Signature, read_pdf
from reports.pdf.signing import configured_certificate


def check_report(pdf: bytes, *, database: bool = True, limit: int = MAX_BYTES) -> Outcome:
    """Raises BadInput for what is no PDF, and TooLarge past `limit` bytes, packed or unpacked."""
    file_sha256 = sha256(pdf)
    issued = register.issued_as(file_sha256) if database else None
    contents = read_pdf(pdf, MAX_LOCAL_BYTES if issued else limit)
    claims, lines = _claims(contents)
    recomputed = _recomputed(claims, issued)
    lines += [*recomputed.lines, _on_signature(contents.signature)]
    original = issued
    if issued:
        lines += register.on_issued(issued, claims)
    elif database and (lost := register.on_lost(file_sha256, claims)):
        lines.append(lost)
    elif database:
        original = register.resembled(claims) if claims else None
        lines.append(register.on_unknown(original, claims))
    elif claims:
        lines += _without_database(claims, contents.signature)
    found = {line.finding for line in lines}
    return Outcome(
        verdict=next((each for each in FINDINGS if each in found), "in-force" if issued else "unconfirmed"),
        kind=claims.kind if claims else None,
        number=claims.number if claims else None,
        laboratory=claims.laboratory if claims else None,
        stated=claims.stated if claims else None,
        recomputed=recomputed.stated,
        file_sha256=file_sha256,
        content_hash=claims.content_hash if claims else None,
        url=original.get_absolute_url() if original else None,
        checks=lines,
    )


def _claims(contents: PdfContents) -> tuple[Claims | None, list[CheckLine]]:
    topic = "Attachments"
    if contents.fault:
        return None, [finding("File", "altered", contents.fault)]
    try:
        claims = read_claims(contents.attachments)
    except AttachmentError as error:
        return None, [finding(topic, "altered", str(error))]
    if claims is None:
        message = "No budget or record is attached. Printing to PDF drops them: ask for the original file."
        return None, [finding(topic, "no-data", message)]
    if claims.kind == "draft":
        message = (
            "It has no record.json, which every issued report has. If its pages say approved, they are false."
        )
        return claims, [finding(topic, "draft", message)]
    return claims, []


def _recomputed(claims: Claims | None, issued: register.Issued | None) -> recomputing.Recomputed:
    if claims is None:
        return recomputing.Recomputed([])
    if claims.kind == "record":
        return recomputing.recompute_points(claims, issued_here=issued is not None)
    if claims.kind != "statement":
        return recomputing.recompute_budget(claims, issued_here=issued is not None)
    if isinstance(issued, Statement):
        return recomputing.recompute_statement(claims, issued)
    return recomputing.recompute_peaks(claims)


def _on_signature(signature: Signature | None) -> CheckLine:
    topic = "Signature"
    if signature is None:
        return CheckLine(topic, "note", "The file is not signed.")
    if not signature.intact:
        return finding(topic, "altered", "The signature is broken: the file was changed after it was signed.")
    if not signature.whole_file:
        return finding(topic, "altered", "Something was added to the file after it was signed.")
    message = (
        f"Unchanged since it was signed by “{printable(signature.subject)}”, "
        f"whose certificate has the SHA-256 fingerprint {signature.fingerprint}."
    )
    if signature.stamped_at:
        message += f" It bears a time stamp of {signature.stamped_at}, whose issuer is not checked here."
    if _is_ours(signature):
        message += " That is this installation’s signing certificate."
    return CheckLine(topic, "passed", message)


def _is_ours(signature: Signature) -> bool:
    with suppress(WrongState):
        return (ours := configured_certificate()) is not None and ours.fingerprint == signature.fingerprint
    return False


def _without_database(claims: Claims, signature: Signature | None) -> list[CheckLine]:
    lines = []
    if signature is None:
        message = (
            "With neither a signature nor the database, a change to the printed pages would go unnoticed. "
            f"Compare them with what is attached: {claims.stated or 'no result'}."
        )
        lines.append(CheckLine("Pages", "unknown", message))
    elif signature.intact and not _is_ours(signature):
        message = "Anyone can sign under any name. Compare the fingerprint with the one the laboratory gives."
        lines.append(CheckLine("Signer", "unknown", message))
    if claims.kind == "evaluation":
        lines.append(
            CheckLine(register.TOPIC, "note", "It is a stand-alone evaluation, which no lab approved.")
        )
    elif claims.kind != "draft":
        message = (
            "Only the laboratory’s database can tell whether this file was issued and is still in force."
        )
        lines.append(CheckLine(register.TOPIC, "unknown", message))
    return lines
