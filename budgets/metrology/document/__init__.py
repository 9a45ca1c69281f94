"""The budget document: its rows and their sources, and the catalogue that it is held against."""
