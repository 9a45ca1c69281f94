"""What the services of every subject share."""
