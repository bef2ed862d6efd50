"""Doors to one shared `Graph`: HTTP routes, a page, and tools for assistants. They need the extra `serve`."""
