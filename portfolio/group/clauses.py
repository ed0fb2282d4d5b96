"""What a group passes up of its workers' clauses."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from minsat._engines.cdcl.sharing import BATCH_LITERALS, best_clauses
from minsat._engines.engine import Batch
from minsat._engines.problem import Clauses


def merged(batches: Sequence[Batch]) -> Batch:
    """The best by glue and length, of those that can stand in one batch with the newest."""
    newest = batches[0]
    kind = newest.formula, newest.scope, newest.source
    alike = [each for each in batches if (each.formula, each.scope, each.source) == kind]
    literals, sizes, glues = (np.concatenate([each[at] for each in alike]) for at in (1, 2, 3))
    is_kept = best_clauses(sizes, glues, BATCH_LITERALS)
    kept = Clauses.from_lengths(literals, sizes).select(is_kept)
    return newest._replace(literals=kept.literals, sizes=sizes[is_kept], glues=glues[is_kept])
