"""The assessor’s pages and REST routes."""
