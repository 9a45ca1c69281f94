"""What calibration tables say: their values over a band, their drift and their mismatch."""
