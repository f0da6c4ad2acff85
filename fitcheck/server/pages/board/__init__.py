"""A depot's board."""

OVERVIEW_ROWS, PAGE_ROWS = 25, 50  # of each group; of one group on its own
