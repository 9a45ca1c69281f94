"""What the pages and routes of every subject share."""
