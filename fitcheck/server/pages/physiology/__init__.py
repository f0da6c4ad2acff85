"""Signals and parameters, for the driver and the health reviewer alone."""
