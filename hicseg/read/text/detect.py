"""Which layout a text file has."""

import numpy as np

from hicseg.read.bare import bare_source
from hicseg.read.npy import _ArrayCells
from hicseg.read.stored import Storage


def read_text(stream, options, resources):
    matrix = np.loadtxt(stream.content)
    return bare_source(
        stream.name, "dense", _ArrayCells(matrix), Storage.FULL, matrix.shape, options
    )
