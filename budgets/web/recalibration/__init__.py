"""What follows from a certificate, and the closing of its case."""
