"""Retention, a driver's download of their data, and erasure."""
