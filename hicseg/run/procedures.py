"""The one place where a region's values meet the procedure that fits them."""

from dataclasses import replace

from hicseg.analysis.requested import Analyses
from hicseg.errors import UsageError
from hicseg.method.blocks import score_blocks
from hicseg.method.contacts.axes import on_two_axes
from hicseg.method.contacts.contact_map import ContactMap
from hicseg.method.contacts.depth import supported_pooling
from hicseg.method.contacts.procedure import score_contacts
from hicseg.method.paper import score_paper
from hicseg.method.workers import Progress, Workers
from hicseg.model.genome import Region
from hicseg.model.results import RegionResult, Scores
from hicseg.model.settings import Settings
from hicseg.read import Source
from hicseg.run.values import PlainMatrix, RegionReader, TwoAxes, Values


class Procedures:
    """For the regions of one source. The command line and Python both go through it."""

    def __init__(self, source: Source, settings: Settings, workers: Workers) -> None:
        self.reader = RegionReader(source, settings, workers)
        self._source, self._settings, self._workers = source, settings, workers

    def score(self, region: Region, values: Values, progress: Progress) -> Scores:
        settings, workers = self._settings, self._workers
        match values.content:
            case ContactMap() as contacts:
                scores = score_contacts(contacts, settings, workers, progress)
                return self._with_advice(region, scores) if scores.settings["sparse"] else scores
            case TwoAxes(contacts, rows, cols):
                scores = score_contacts(contacts, settings, workers, progress)
                window = scores.window if region.on_diagonal else None
                return on_two_axes(replace(scores, window=window), rows, cols)
            case PlainMatrix(matrix, mask):
                if settings.window is not None and not region.on_diagonal:
                    raise UsageError(
                        "--window needs a square region on the diagonal. Leave it out."
                    )
                procedure = score_paper if settings.method == "paper" else score_blocks
                return procedure(matrix, mask, settings, workers, progress)
        raise ValueError(values.unfit)

    def analyse(
        self, analyses: Analyses, result: RegionResult, values: Values | None = None
    ) -> RegionResult:
        if not analyses:
            return result
        if not (result.region.on_diagonal and result.segmentation.scores.symmetric):
            return analyses.analyse(result, None, self._settings, self._workers)
        with self.reader.contact_map(result.region, values) as found:
            return analyses.analyse(result, found, self._settings, self._workers)

    def _with_advice(self, region: Region, scores: Scores) -> Scores:
        # Read again, since a window leaves out the far pixels, which pooling would bring near.
        pooling = supported_pooling([(len(region.rows), self._source.stored_pixels(region))])
        return replace(scores, settings={**scores.settings, "supported_pooling": pooling})
