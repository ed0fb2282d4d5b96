"""The folder of a run's proof. Its two files are replaced only when a proof is whole."""

from __future__ import annotations

import errno
import os
import shutil
from collections.abc import Callable
from contextlib import suppress
from itertools import filterfalse
from pathlib import Path

from minsat._basics.errors import InputError, printable
from minsat._engines.problem import Assignment, ProofSite
from minsat._engines.system.files import check_replaceable, remove_drafts, replace_file, sync_folder
from minsat._portfolio.saved import SavedRace
from minsat._proofs.fragments import read_fragments
from minsat._proofs.joining import covering, ending, joined
from minsat._proofs.statement import Statement

PROBLEM_FILE, PROOF_FILE = "problem.opb", "proof.pbp"
FULL_DISK = (errno.ENOSPC, errno.EDQUOT)


class ProofFolder:
    def __init__(self, path: str, statement: Statement, note: Callable[[str], None]) -> None:
        self._name, self._path, self._note = printable(path), Path(path).absolute(), note
        self._statement = statement
        self._fragments = self._path / f"fragments-{statement.digest()}"
        self._has_earlier_fragments = os.path.exists(self._fragments)
        self.site = ProofSite(str(self._fragments), statement.names)
        self.fault: str | None = None
        try:
            new_folders = [self._fragments, *filterfalse(Path.exists, self._fragments.parents)]
            self._fragments.mkdir(parents=True, exist_ok=True)
            for folder in new_folders:
                sync_folder(folder.parent)
            check_replaceable(self._path / PROOF_FILE)
        except OSError as error:
            if error.errno not in FULL_DISK:
                raise InputError(f"{self._name}: cannot keep a proof: {error.strerror}") from None
            self.fault = error.strerror

    def resumed(self, race: SavedRace) -> SavedRace:
        """Without its bounds, which have no proof. Raises InputError if closed work has none."""
        problem, fragments = self._statement.problem, list(read_fragments(self._fragments))
        if not self._is_evident(race.assignment) and not self._is_proved(race.assignment):
            for cover in race.covers:
                open_cubes = (branch.cube for branch in cover.cubes)
                if covering(fragments, problem.variables, open_cubes) is None:
                    self.abandon(is_resumable=False)
                    raise InputError(
                        f"{self._name} has no proof of the work in the checkpoint: "
                        "resume without --proof, or name a new checkpoint"
                    )
        total = problem.total_weight
        covers = [
            cover._replace(cubes=[branch._replace(bound=total) for branch in cover.cubes])
            for cover in race.covers
        ]
        return SavedRace(race.assignment, total, covers)

    def finish(self, best: Assignment | None) -> bool:
        """Call once `best` is proved optimal, or that there is none. Whether a proof is there."""
        statement, variables = self._statement, self._statement.problem.variables
        is_evident = self._is_evident(best)
        needed = [] if is_evident else covering(list(read_fragments(self._fragments)), variables)
        if needed is not None:
            try:
                remove_drafts(self._path / PROOF_FILE)
                replace_file(self._path / PROOF_FILE, joined(statement, best, needed))
                replace_file(self._path / PROBLEM_FILE, statement.text())
            except OSError as error:
                return self._fail(error.strerror)
        elif not self._is_proved(best):
            return self._fail(self.fault or "some of its fragments are missing")
        self._remove_fragments()
        megabytes = (self._path / PROOF_FILE).stat().st_size / 1e6
        self._note(
            f"the proof is in {self._name}: {PROBLEM_FILE}, {PROOF_FILE} ({megabytes:,.1f} MB)"
        )
        return True

    def abandon(self, *, is_resumable: bool) -> None:
        if not is_resumable and not self._has_earlier_fragments:
            self._remove_fragments()

    def _fail(self, reason: str | None) -> bool:
        self._note(f"warning: {self._name}: the answer stands, but there is no proof: {reason}")
        return False

    def _is_evident(self, best: Assignment | None) -> bool:
        """Whether the statement needs no search."""
        problem = self._statement.problem
        if best is None:
            return self._statement.has_empty_hard
        return problem.score(best) == problem.total_weight

    def _is_proved(self, best: Assignment | None) -> bool:
        """Whether an earlier run has finished this very proof."""
        last = ending(self._statement, best)
        with suppress(OSError), (self._path / PROOF_FILE).open("rb") as stream:
            stream.seek(-len(last), os.SEEK_END)
            return stream.read() == last and self._statement.is_in(self._path / PROBLEM_FILE)
        return False

    def _remove_fragments(self) -> None:
        # Under another name, the folder takes no more files from workers that are still ending.
        with suppress(OSError):
            shutil.rmtree(self._fragments.rename(f"{self._fragments}.{os.urandom(4).hex()}"))
