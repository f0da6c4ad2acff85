"""Backing up an installation, restoring it, and moving it to PostgreSQL."""
