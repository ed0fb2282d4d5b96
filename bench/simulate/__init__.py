"""Large runs, simulated around the real coordinators, and small ones to check that against."""
