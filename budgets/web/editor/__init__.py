"""The draft editor: a budget as typed text, read and evaluated on the server."""
