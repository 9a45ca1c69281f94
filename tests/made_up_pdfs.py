"""Made-up certificates, typeset by WeasyPrint or written as PDF by hand."""

import io

from PIL import Image
from pypdf import PdfWriter
from weasyprint import HTML

STYLE = "body { font: 10pt sans-serif } td, th { padding: 1px 12px; text-align: right }"
RULED = "table { border-collapse: collapse } td, th { border: 1px solid; padding: 1px 2px }"
DETAILS = {
    "Certificate No.": "C-26/118",
    "Model": "BC 9",
    "Serial number": "004711",
    "Calibration laboratory": "Made-up Metrology Ltd",
    "Date of calibration": "2024-03-04",
    "Due date": "4 March 2026",
}
LOSSES = [(10, 0.25, 0.1), (100, 0.75, 0.1), (1000, 2.5, 0.2)]


def html_table(headings, rows, repeat=True):
    head = "".join(f"<th>{each}" for each in headings)
    body = "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in rows)
    return f"<table><thead><tr>{head}</thead>{body}</table>" if repeat else f"<table><tr>{head}{body}</table>"


def document(body, style="", details=DETAILS):
    facts = "".join(f"<tr><td>{name}<td>{value}" for name, value in details.items())
    head = f"<meta charset=utf-8><style>{STYLE} #facts td {{ text-align: left }} {style}</style>"
    return f"{head}<h1>Calibration certificate</h1><table id=facts>{facts}</table><h2>Results</h2>{body}"


def typeset(body, style="", details=DETAILS):
    return HTML(string=document(body, style, details)).write_pdf()


def cable(**details):
    body = html_table(["Frequency (MHz)", "Loss (dB)", "U (dB), k = 2"], LOSSES)
    return typeset(body, details=DETAILS | details)


def by_hand(*pages):
    """Write a PDF in Courier. Each page is a list of (x, y, text)."""
    kids = " ".join(f"{4 + 2 * n} 0 R" for n in range(len(pages)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(pages)}>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Courier/Encoding/WinAnsiEncoding>>",
    ]
    for n, page in enumerate(pages):
        stream = "\n".join(
            f"BT /F 10 Tf {x} {y} Td <{text.encode('cp1252').hex()}> Tj ET" for x, y, text in page
        )
        objects += [
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]"
            f"/Resources<</Font<</F 3 0 R>>>>/Contents {5 + 2 * n} 0 R>>",
            f"<</Length {len(stream)}>>\nstream\n{stream}\nendstream",
        ]
    text, offsets = "%PDF-1.4\n", ""
    for n, each in enumerate(objects, 1):
        offsets += f"{len(text):010} 00000 n \n"
        text += f"{n} 0 obj\n{each}\nendobj\n"
    size = len(objects) + 1
    trailer = f"trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{len(text)}\n%%EOF\n"
    return f"{text}xref\n0 {size}\n0000000000 65535 f \n{offsets}{trailer}".encode()


def typed(*lines):
    return [(50, 800 - 13 * n, line) for n, line in enumerate(lines)]


def scanned():
    Image.new("L", (200, 280), 230).save(content := io.BytesIO(), "PDF")
    return content.getvalue()


def locked(content, password="secret"):
    writer = PdfWriter(clone_from=io.BytesIO(content))
    writer.encrypt(password, "owner", algorithm="AES-256")
    writer.write(result := io.BytesIO())
    return result.getvalue()
