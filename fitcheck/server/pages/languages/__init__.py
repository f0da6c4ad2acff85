"""Which language a driver reads, and stored English put into it."""
