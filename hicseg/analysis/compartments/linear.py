"""Products and eigenvectors without BLAS, whose last bits depend on the number of threads."""

import numpy as np

from hicseg.model.arrays import FloatArray

_STEPS_FOR_EACH = 10


def times(matrix: FloatArray, vector: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("ij,j->i", matrix, vector))


def leading_eigenvectors(matrix: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """The largest positive eigenvalues and, as rows, their vectors, by Lanczos's method."""
    steps = min(_STEPS_FOR_EACH * (count + 1), len(matrix))
    basis, small = np.zeros((steps, len(matrix))), np.zeros((steps, steps))
    vector = np.random.default_rng(0).normal(size=len(matrix))
    for step in range(steps):
        length = np.sqrt(np.square(vector).sum())
        if length < 1e-10:
            break
        basis[step] = vector / length
        vector = times(matrix, basis[step])
        small[step] = times(basis, vector)
        # Twice, or rounding errors bring back the directions that were taken out.
        vector -= times(basis.T, small[step])
        vector -= times(basis.T, times(basis, vector))
    eigenvalues, mixes = np.linalg.eigh(small)
    chosen = np.flatnonzero(eigenvalues > 1e-9)[::-1][:count]
    return eigenvalues[chosen], np.einsum("sk,sg->kg", mixes[:, chosen], basis)
