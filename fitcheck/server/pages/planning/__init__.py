"""The week's forecast, the import of shifts, the actogram and patterns."""
