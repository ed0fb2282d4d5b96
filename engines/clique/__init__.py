"""MinSatz: branch and bound over clique partitions of the conflict graph."""
