"""The clause-learning kernel, and the branch and bound that runs on it."""
