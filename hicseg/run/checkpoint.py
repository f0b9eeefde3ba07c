"""The scores of finished regions, kept until the run ends so that a killed one can go on."""

import hashlib
import logging
from contextlib import suppress
from pathlib import Path

from hicseg.errors import InputError, OutputError
from hicseg.model.results import RegionScores
from hicseg.scorefile import Provenance, read_scores, scores_lines
from hicseg.write.atomic import Staging

logger = logging.getLogger(__name__)


class Checkpoints:
    """A file is named after the version, settings and values, so a stale one is never found."""

    def __init__(self, folder: Path, provenance: Provenance, resume: bool) -> None:
        self.folder, self._provenance, self._resume = folder, provenance, resume
        self.reused = 0

    def load(self, fingerprint: str) -> RegionScores | None:
        path = self._path(fingerprint)
        if not self._resume or not path.exists():
            return None
        try:
            _, (entry,) = read_scores(path)
        except InputError:
            logger.warning("%s is damaged, so that region is fitted again.", path)
            return None
        self.reused += 1
        return entry

    def save(self, entry: RegionScores) -> None:
        try:
            self.folder.mkdir(exist_ok=True)
        except OSError as error:
            raise OutputError(
                f"Cannot create {self.folder}: {error.strerror}. Choose another -o PREFIX."
            ) from error
        # A damaged one is only fitted again, so no thread need wait for the disk.
        with Staging(synced=False) as staging:
            staging.text(self._path(entry.fingerprint), scores_lines(self._provenance, [entry]))

    def discard(self) -> None:
        with suppress(OSError):
            for pattern in ("finished-*.tsv", ".hicseg-*"):
                for path in self.folder.glob(pattern):
                    path.unlink()
            self.folder.rmdir()

    def _path(self, fingerprint: str) -> Path:
        key = f"{self._provenance.version} {self._provenance.settings} {fingerprint}"
        return self.folder / f"finished-{hashlib.sha256(key.encode()).hexdigest()[:24]}.tsv"
