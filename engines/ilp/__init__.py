"""Integer programming with HiGHS, on a model whose conflicts are merged into cliques."""
