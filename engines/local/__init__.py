"""Local search: good solutions early, and no proofs."""
