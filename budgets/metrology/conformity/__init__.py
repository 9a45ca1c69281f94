"""From levels and a limit line to a verdict."""
