"""Values against frequency, read from a certificate, a scan or a limit line."""
