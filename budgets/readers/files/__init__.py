"""File formats: text in any encoding, workbooks and JSON."""
