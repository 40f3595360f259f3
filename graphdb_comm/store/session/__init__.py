"""Talking to the server: connections, statements, leases and locks."""
