"""Branch and bound on a MaxSAT encoding, after MiniMaxSat (Heras, Larrosa and Oliveras 2008)."""
