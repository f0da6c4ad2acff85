"""The tables, and the rules by which they change."""
