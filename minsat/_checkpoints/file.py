"""A checkpoint file: held by one run at a time, resumed from, and replaced whole."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from minsat._basics.errors import InputError, counted, printable
from minsat._basics.formula import Formula
from minsat._checkpoints import format as form
from minsat._checkpoints.reduction import decode_reduction, encode_reduction
from minsat._engines.presolve import Native
from minsat._engines.system.files import WriteBehind, check_replaceable, remove_drafts
from minsat._engines.system.locks import FileLock
from minsat._portfolio.saved import SavedRace
from minsat._problems.clauses import ClauseInstance
from minsat._problems.fingerprint import digest
from minsat._problems.instance import Reduction
from minsat._problems.translation import Translation
from minsat._questions.posing import Posed
from minsat._results.result import Past

WITHOUT_PROOF = "the checkpoint was made without --proof, so its work has none"


class Checkpoint:
    def __init__(self, path: str, every: float, note: Callable[[str], None]) -> None:
        """Takes the lock, and refuses at once what it can without the formula."""
        self.every = every
        self.races: Sequence[SavedRace] = ()
        self.past = Past()
        self._name, self._path, self._note = printable(path), Path(os.path.realpath(path)), note
        self._writer = WriteBehind(self._path, self._warn)
        self._identity = ""
        self._assumed: list[str] = []
        self._extras: Callable[[], form.Document] = dict
        self._next_save = time.monotonic() + every
        with self._refusing():
            if self._path.exists() and not self._path.is_file():
                raise InputError("a checkpoint must be a plain file")
            check_replaceable(self._path)
            self._lock = self._take_lock()
            try:
                self._document = self._read()
                remove_drafts(self._path)
            except BaseException:
                self._lock.release()
                raise

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._name}: {error}") from None
        except OSError as error:
            raise InputError(f"{self._name}: cannot keep a checkpoint: {error.strerror}") from None

    def _take_lock(self) -> FileLock:
        lock = FileLock(Path(f"{self._path}.lock"))
        try:
            if not lock.acquire():
                raise InputError("another run is using this checkpoint")
        except OSError:
            self._note(f"warning: {self._name} cannot be locked; do not use it in two runs at once")
        return lock

    def _read(self) -> form.Document | None:
        try:
            with self._path.open("rb") as stream:
                head = stream.read(len(form.MAGIC))
                return form.unseal(head + stream.read() if head == form.MAGIC else head)
        except FileNotFoundError:
            return None

    def restore(self, posed: Posed, reduction: Reduction, for_proof: bool) -> Reduction:
        """The reduction to solve: the checkpoint's, as only that gives its cubes their meaning."""
        instance = posed.searched
        if isinstance(instance, ClauseInstance):
            self._identity = form.fingerprint(instance.formula)
        else:
            self._identity = digest(instance.problem, instance.fingerprint())
        # The order of the assumptions changes nothing but that of some hard clauses.
        self._assumed = assumed = sorted(map(str, posed.assumptions))
        if assumed:
            # So that no release takes it for the whole problem's.
            self._identity = digest(self._identity, *assumed)
        document = self._document
        with self._refusing(), form.well_formed():
            if document is not None and (earlier := document.get("assumptions", [])) != assumed:
                under = (
                    f"the assumptions {printable(' '.join(earlier))[:60]}"
                    if earlier
                    else "no assumptions"
                )
                raise InputError(f"the checkpoint was made under {under}, and is for those alone")
            if document is not None and document["fingerprint"] != self._identity:
                raise InputError("the checkpoint belongs to another problem")
            if not isinstance(instance, ClauseInstance):
                kept = reduction if document is None else decode_reduction(document, reduction)
                if for_proof and len({form.fingerprint(r.formula) for r in (kept, reduction)}) > 1:
                    raise InputError(WITHOUT_PROOF)
                self._extras = cache(lambda: {"reduction": encode_reduction(kept)})
                return kept
        return reduction

    def translate(self, formula: Formula, maxsat: bool, native: Native | None) -> Translation:
        """After `restore`. Presolves afresh, or as the checkpoint says, with `races` and `past`."""
        document, self._document = self._document, None
        if document is None:
            return Translation(formula, maxsat, native)
        with self._refusing(), form.well_formed():
            if document["maxsat"] != maxsat:
                raise InputError(f"the checkpoint was made with{'out' * maxsat} --maxsat")
            layout = form.decode_layout(document)
            translation = Translation(formula, maxsat, native, layout)
            sizes = [part.variables for part in translation.presolved.parts]
            if native is None and sizes != list(map(len, layout.parts)):
                raise InputError(WITHOUT_PROOF)
            self.races = form.decode_races(document, layout, translation.presolved.parts)
            self.past = form.decode_past(document)
        return translation

    def resumption_note(self) -> str:
        runs = counted(self.past.runs, "run")
        return f"resuming from {self._name}, after {runs} of {self.past.seconds:.1f} s in all"

    def is_due(self) -> bool:
        return time.monotonic() >= self._next_save and self._writer.is_free()

    def save(
        self, translation: Translation, races: Sequence[SavedRace], past: Past, *, last: bool
    ) -> None:
        def content() -> bytes:
            document = form.encode(self._identity, translation, races, past) | self._extras()
            return form.seal(document | ({"assumptions": self._assumed} if self._assumed else {}))

        self._next_save = time.monotonic() + self.every
        self._writer.wait()
        self._writer.start(content)
        if last:
            self._writer.wait()

    def close(self) -> None:
        """Let another run have it."""
        self._writer.wait()
        self._lock.release()

    def _warn(self, error: OSError) -> None:
        self._note(f"warning: {self._name}: cannot save the checkpoint: {error.strerror}")
