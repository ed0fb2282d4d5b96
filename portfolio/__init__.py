"""Coordinator, workers and transports. Internal: use the `minsat` package."""
