import gc
import weakref

import pytest

import explorer as ex


@pytest.mark.parametrize("kind", ["quadrature", "exact", "block-basu"])
def test_a_used_posterior_is_freed_without_the_collector(kind):
    """Otherwise dragging a slider piles up a hundred megabytes of old grids."""
    if kind == "block-basu":
        data = ex.examples.accelerated_pairs()
        model = ex.BlockBasu.default(data)
    else:
        data = ex.examples.motors()
        model = ex.MarshallOlkin.default(data, 3.0)
    gc.disable()
    try:
        post = model.fit(data, *[kind] * (kind != "block-basu"))
        post.parallel.lives(64), post.parallel.sf(1.0), post["lambda1"].median()
        watched = weakref.ref(post), weakref.ref(post.parallel)
        del post
        assert [each() for each in watched] == [None, None]
    finally:
        gc.enable()
