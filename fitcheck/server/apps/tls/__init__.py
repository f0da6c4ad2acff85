"""The installation's own certificate authority, and the names that it may vouch for. No Django."""
