"""The scores file: all that `select` needs of a fit. docs/outputs.md has the format."""

from hicseg.scorefile.layout import Provenance
from hicseg.scorefile.reading import read_scores
from hicseg.scorefile.writing import score_rows, scores_lines

__all__ = ["Provenance", "read_scores", "score_rows", "scores_lines"]
