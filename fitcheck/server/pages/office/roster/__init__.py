"""Importing drivers from a file: bytes to sheets, rows to entries, entries to a plan, and saving it."""
