import numpy as np
import pytest

from hicseg.simulate.contacts import contact_model


@pytest.mark.parametrize("options", [{}, {"nested": True, "compartments": True, "blocks": 9}])
def test_streamed_pixels_have_the_means_of_the_model(options):
    model = contact_model(500, depth=12, **options)
    rows, cols, values = map(np.concatenate, zip(*model.pixels(500), strict=True))
    assert (np.diff(rows * 500 + cols) > 0).all()
    i, j = np.triu_indices(500)
    means = model.enrichment(i, j) * 24 / (j - i + 1)
    seen, due = (
        np.bincount(a // 50 * 10 + b // 50, v, 100)
        for a, b, v in ((rows, cols, values), (i, j, means))
    )
    assert (np.abs(seen - due) <= 4 * np.sqrt(due)).all()


def test_removing_boundaries_keeps_the_others():
    whole, mutant = (contact_model(600, seed=2, remove=share).boundaries for share in (0, 1 / 6))
    assert set(mutant) < set(whole)
    assert len(whole) - len(mutant) == 5
