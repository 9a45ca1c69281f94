"""A calibration certificate as a PDF: its details and its tables."""
