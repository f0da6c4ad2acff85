"""Checks, their verdicts and the decisions on them."""
