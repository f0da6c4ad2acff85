"""The stored replies behind the API's `Idempotency-Key`."""
