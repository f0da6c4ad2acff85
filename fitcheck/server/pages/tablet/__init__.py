"""The depot tablet and its guided check."""
