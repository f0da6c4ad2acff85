"""The pages on which an admin sets a fleet up."""
