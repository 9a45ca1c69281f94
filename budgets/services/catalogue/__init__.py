"""Measurement types, editions and templates: those that ship and those that the lab adds."""
