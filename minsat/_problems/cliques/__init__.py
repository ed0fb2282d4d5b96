"""From a maximum clique to a formula, without the complement of a large sparse graph."""
