"""Formats that name themselves and are not read. Their numbers would pass for a plain table."""

import re

from budgets.readers.errors import ReadError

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


def refuse_by_name(content: bytes) -> None:
    for name, signature in _SIGNATURES.items():
        if re.search(signature, content[:4096]):
            raise ReadError(
                f"This is {name}, which is not read. Export the table as CSV, xlsx or Touchstone."
            )
