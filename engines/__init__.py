"""Search engines and the formula they share. Internal: use the `minsat` package."""
