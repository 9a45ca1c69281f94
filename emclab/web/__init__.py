"""What the pages and REST routes of every package share."""
