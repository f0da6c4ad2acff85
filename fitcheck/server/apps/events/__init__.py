"""The change feed, and the webhooks that push it."""
