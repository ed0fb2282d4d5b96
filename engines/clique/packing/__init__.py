"""The clique engine for cliques and auctions, where MinSAT is a maximum-weight independent set."""
