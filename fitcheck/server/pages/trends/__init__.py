"""A fleet's checks in numbers, and their export."""
