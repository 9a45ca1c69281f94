"""The one way to declare a field, check it and describe it."""
