"""Independent sets and vertex covers: what low degrees decide, and a formula for the rest."""
