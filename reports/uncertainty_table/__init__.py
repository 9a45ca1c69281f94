"""The uncertainty section of a test report, as a page, JSON, CSV and a Word table."""
