"""The pages for retention, downloads and erasure."""
