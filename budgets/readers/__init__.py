"""Bytes in, plain tables out. No models and no Django."""
