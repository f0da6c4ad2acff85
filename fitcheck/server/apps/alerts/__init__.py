"""Mail to managers about flags."""
