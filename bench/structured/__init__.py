"""Application files: solutions, proofs, the race and its speed-up, beside the peers."""
