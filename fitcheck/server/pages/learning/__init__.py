"""The pages of a fleet's own models."""
