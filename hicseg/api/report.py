"""What an .html report needs from the run that it describes."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from hicseg.analysis.requested import Analyses


def with_report_analyses(analyses: Analyses, plot: Path | None) -> Analyses:
    """A report shows the TADs and the compartments, whether or not their files are written."""
    return replace(analyses, tads=True, compartments=True) if _is_report(plot) else analyses


@contextmanager
def kept_notices(plot: Path | None) -> Iterator[list[str]]:
    """A list that gains each notice as it is logged, even under --quiet, if `plot` is a report."""
    if not _is_report(plot):
        yield []
        return
    logger = logging.getLogger("hicseg")
    keeper, level = _Keeper(logger), logger.level
    logger.handlers, logger.propagate = [keeper], False
    logger.setLevel(min(keeper.shown_level, logging.WARNING))
    try:
        yield keeper.notices
    finally:
        logger.handlers, logger.propagate = keeper.onward.handlers, keeper.onward.propagate
        logger.setLevel(level)


def _is_report(plot: Path | None) -> bool:
    if plot is None:
        return False
    # A run that draws nothing starts sooner without this package.
    from hicseg.plot.files import is_report

    return is_report(plot)


class _Keeper(logging.Handler):
    """Keeps the notices, and hands on every record that `logger` would have shown."""

    def __init__(self, logger: logging.Logger) -> None:
        super().__init__()
        self.notices: list[str] = []
        self.shown_level = logger.getEffectiveLevel()
        self.onward = logging.Logger(logger.name)
        self.onward.handlers, self.onward.parent = logger.handlers, logger.parent
        self.onward.propagate = logger.propagate

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.notices.append(record.getMessage())
        if record.levelno >= self.shown_level:
            self.onward.callHandlers(record)
