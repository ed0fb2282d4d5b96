"""Variable elimination by MaxSAT resolution, for formulas of small treewidth."""
