"""The servers, and what meets a request before and after its view."""
