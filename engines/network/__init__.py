"""Branch and bound on a cost function network, with soft arc consistency."""
