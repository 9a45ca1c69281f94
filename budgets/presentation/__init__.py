"""Formatting and chart geometry, for pages, PDFs and commands alike."""
