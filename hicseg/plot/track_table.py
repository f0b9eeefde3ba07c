"""The numbers under the lanes of `--kind tracks`, bin by bin."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hicseg.plot.piles import compartments_in_view
from hicseg.plot.scene import Scene
from hicseg.read.tracks.features import GenomeTrack

_OWN = ("chrom", "start", "end", "score", "boundary", "compartment")


def track_table(scenes: Sequence[Scene], tracks: Sequence[GenomeTrack]) -> Any:
    """A DataFrame of the bins in view. A track whose name is taken gets a number."""
    import pandas as pd

    names = list(_OWN)
    for track in tracks:
        choices = [track.name, *(f"{track.name}.{number}" for number in range(1, len(names)))]
        names.append(next(name for name in choices if name not in names))

    def table(scene: Scene) -> Any:
        side, bins = scene.rows, scene.rows.bins
        columns: list[Any] = [bins.chrom, bins.starts, bins.ends, side.track.scores[side.shown]]
        columns += [np.isin(bins.starts, side.boundaries), compartments_in_view(scene)[side.shown]]
        columns += [track.levels(bins) if track.covers(bins.chrom) else np.nan for track in tracks]
        return pd.DataFrame(dict(zip(names, columns, strict=True)))

    if not scenes:
        return pd.DataFrame(columns=names)
    return pd.concat(map(table, scenes), ignore_index=True)
