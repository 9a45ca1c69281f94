"""The formats that are not read, and are refused by name."""

import re

from budgets.readers.errors import ReadError

_OTHER_FORMATS = (
    (rb"%PDF", "a PDF. Copy the table from it and paste it, or ask for the data as a spreadsheet"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture, not a table"),
    (rb"\x1f\x8b|BZh[1-9]1AY|7z\xbc\xaf|Rar!|\xfd7zXZ", "a compressed archive. Unpack it first"),
    (rb"(?i)\s*<(\?xml|!doctype|html|table)", "XML or HTML. Save the table as CSV or xlsx"),
    (rb"\s*(\{\s*\"|\[\s*[\[{])", "JSON. Save the table as CSV or xlsx"),
)
_CONTROLS = bytes([*range(1, 9), *range(14, 26), *range(28, 32)])
# The numbers of these would pass for a plain table.
_SIGNATURES = {
    "an MDIF file": rb"(?ims)^begin[ \t]+\w+(?:\([^\n]*)?[ \t\r]*\n(?:[!#][^\n]*\n)*%",
    "a SPICE raw file": rb"(?ms)\ATitle:.*^Plotname:",
    "an IBIS model": rb"(?im)^\[IBIS[ _]Ver\]",
    "a JCAMP-DX file": rb"(?m)^##JCAMP-?DX",
    "an IC-CAP data file": rb"(?ms)^BEGIN_HEADER.*^\s*ICCAP_",
    "a NEC output file": rb"NUMERICAL ELECTROMAGNETICS CODE",
    "a MATLAB file": rb"\AMATLAB \d\.\d MAT-file",
    "an HDF5 file": rb"\A\x89HDF",
    "a TDMS file": rb"\ATDSm",
    "a NumPy file": rb"\A\x93NUMPY",
    "a Parquet file": rb"\APAR1\x15",
    "an SQLite database": rb"\ASQLite format 3",
    "an RTF document": rb"\A\{\\rtf",
}


def refuse_other_than_text(content: bytes) -> None:
    head = content[:4096]
    for signature, what in _OTHER_FORMATS:
        if re.match(signature, head):
            raise ReadError(f"This is {what}.")
    if len(head.translate(None, _CONTROLS)) < 0.98 * len(head):
        raise ReadError("This is neither text nor a workbook (xlsx, xls or ods). Export the table as CSV.")


def refuse_by_name(content: bytes) -> None:
    for name, signature in _SIGNATURES.items():
        if re.search(signature, content[:4096]):
            raise ReadError(
                f"This is {name}, which is not read. Export the table as CSV, xlsx or Touchstone."
            )
