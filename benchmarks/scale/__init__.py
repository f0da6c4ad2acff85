"""Do pages and calls stay quick as the history grows? See docs/reference/capacity.md."""
