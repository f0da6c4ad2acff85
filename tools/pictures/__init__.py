"""The manual's pictures. `python -m tools.pictures` takes them all again from the demo."""
