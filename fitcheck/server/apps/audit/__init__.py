"""Who saw or changed what, in a log that only grows."""
