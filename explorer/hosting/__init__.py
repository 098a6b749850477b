"""Serving the pages: by our own command, or as an extension of any Jupyter server."""

from explorer.hosting.settings import configure

__all__ = ["configure"]
