"""A quicker clique search for formulas that have no hard clauses."""
