"""hicseg path"""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from hicseg.api.inputs import input_files
from hicseg.cli import options as opt
from hicseg.cli.options import option
from hicseg.cli.reading import Reading, Where
from hicseg.cli.terminal import set_verbosity
from hicseg.method.gaps import take_kept
from hicseg.method.lars import lars_path
from hicseg.model.arrays import cells
from hicseg.model.genome import Region
from hicseg.model.limits import default_kmax
from hicseg.model.mask import find_mask
from hicseg.model.settings import check_count
from hicseg.read import Source, open_source
from hicseg.run.estimate import bytes_to_read, check_memory, describe_size
from hicseg.write.atomic import Staging, check_targets
from hicseg.write.tables import PATH_HEADER, path_tsv

logger = logging.getLogger(__name__)

EXAMPLE = "hicseg path data/example.cool --kmax 10"

Kmax = Annotated[
    int | None,
    option("Method", "--kmax", metavar="K", help="Stop when both axes hold K change-points."),
]
Output = Annotated[
    Path, option("Output", "-o", "--output", metavar="FILE", help="The table; - for stdout.")
]


def command(
    *,
    location: opt.Input,
    kmax: Kmax = None,
    max_active: opt.MaxActive = None,
    where: Where,
    how: Reading,
    output: Output = Path("-"),
    quiet: opt.Quiet = False,
) -> None:
    """Print the plain lasso path, without subsampling, one line a step."""
    set_verbosity(quiet)
    check_count(kmax, "--kmax")
    check_count(max_active, "--max-active")
    check_targets([output], input_files(location, how.bins, where.view))
    with open_source(location, how.options()) as source:
        regions = where.choose(source)
        for each in regions:
            check_memory(describe_size(each), 3 * bytes_to_read(each.shape, None))
        with Staging() as staging:
            staging.text(output, _lines(source, regions, kmax, max_active))


def _lines(
    source: Source, regions: list[Region], kmax: int | None, max_active: int | None
) -> Iterator[str]:
    yield PATH_HEADER
    empty = 0
    for region in regions:
        matrix = source.dense(region)
        mask = find_mask(matrix, region.on_diagonal)
        if not mask.rows.any():
            empty += 1
            continue
        values = cells(take_kept(matrix, mask))
        limit = kmax if kmax or max_active else default_kmax(region.shape)
        yield from path_tsv(region, mask, lars_path(values, limit, max_active).steps)
    if empty:
        logger.warning("Skipped for having no data: %d of %d regions.", empty, len(regions))
