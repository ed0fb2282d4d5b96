"""Core-guided MaxSAT search (OLL) on a PySAT solver."""
