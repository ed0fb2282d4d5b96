"""One proof from fragments: the best solution, the closed cubes, and that these leave nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from pysat.solvers import Glucose3

from minsat._engines.literals import excluding
from minsat._engines.problem import Assignment, Cube
from minsat._engines.proof.terms import Terms
from minsat._proofs.fragments import Fragment
from minsat._proofs.statement import Statement

COPIED_BYTES = 1 << 22


def covering(
    fragments: Sequence[Fragment], variables: int, open_cubes: Iterable[Cube] = ()
) -> list[Fragment] | None:
    """Fragments whose cubes, with the open ones, hold every assignment. None if there is a gap."""
    selectors = range(variables + 1, variables + 1 + len(fragments))
    with Glucose3(map(excluding, open_cubes)) as solver:
        for selector, fragment in zip(selectors, fragments, strict=True):
            solver.append_formula([[*excluding(cube), -selector] for cube in fragment.closed])
        if solver.solve(selectors):
            return None
        return [fragments[selector - variables - 1] for selector in solver.get_core() or ()]


def ending(statement: Statement, best: Assignment | None) -> bytes:
    value = "INF" if best is None else statement.value_at(statement.problem.score(best))
    return f"output NONE;\nconclusion BOUNDS {value} {value};\nend pseudo-Boolean proof;\n".encode()


def joined(
    statement: Statement, best: Assignment | None, fragments: Sequence[Fragment]
) -> Iterator[bytes]:
    terms = Terms(statement.names)
    yield b"pseudo-Boolean proof version 3.0\n"
    if best is None:
        yield b"@best rup >= 0;\n"
    else:
        literals = (v if is_true else -v for v, is_true in enumerate(best.tolist(), 1))
        yield f"@best soli one {' '.join(map(terms.literal, literals))};\n".encode()
    with Glucose3(with_proof=True) as solver:
        for fragment in fragments:
            clauses = list(map(excluding, fragment.closed))
            solver.append_formula(clauses)
            yield b"setlvl 1;\n"
            yield from _text_of(fragment)
            yield f"setlvl 0;\n{''.join(map(terms.rup, clauses))}wiplvl 1;\n".encode()
        solver.solve()
        # Glucose also deletes the reasons of fixed literals, which the checker would then forget.
        lines = (line.split()[:-1] for line in solver.get_proof() or () if not line.startswith("d"))
        yield "".join(terms.rup(map(int, line)) for line in lines if line).encode()
    yield b"rup >= 1;\n" + ending(statement, best)


def _text_of(fragment: Fragment) -> Iterator[bytes]:
    for path, start, end in fragment.pieces:
        with path.open("rb") as stream:
            stream.seek(start)
            for at in range(start, end, COPIED_BYTES):
                yield stream.read(min(COPIED_BYTES, end - at))
