"""Solution-improving SAT search."""
