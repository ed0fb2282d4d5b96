"""A quicker search for formulas with no hard clauses and (nearly) equal weights."""
