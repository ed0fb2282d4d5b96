"""The `minsat-portfolio` command. Internal: use the `minsat` package."""
