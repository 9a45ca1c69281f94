"""Pages and REST routes. Each reads a request, calls a service and presents its answer."""
