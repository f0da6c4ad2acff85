"""What the server knows about itself: whether its workers run, its mail leaves, and it has a backup."""
