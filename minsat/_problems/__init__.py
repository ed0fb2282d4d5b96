"""The kinds of problem that users bring, each with its reduction to a formula."""
