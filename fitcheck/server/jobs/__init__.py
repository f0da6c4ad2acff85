"""Background work: the lease queue, enqueueing by task name, and child processes."""
