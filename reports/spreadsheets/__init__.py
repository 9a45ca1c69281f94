"""A budget as a workbook with live formulas, as CSV and as its JSON document."""
