"""Evaluation: a document goes in, and a result comes out."""
