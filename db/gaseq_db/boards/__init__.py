"""Stored codes: adding, importing, ranking, choosing and verifying them, and the shipped table."""
