from django.urls import URLResolver, get_resolver


def routes(resolver=None, start=""):
    """Yield each route's whole path, with its pattern."""
    for pattern in (resolver or get_resolver()).url_patterns:
        path = start + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern, path)
        else:
            yield path, pattern
