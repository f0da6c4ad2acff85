"""Importing planned shifts, on the roster's reader."""
