"""What developers, tests and benchmarks share: a served copy of the pages, and a browser on it."""
