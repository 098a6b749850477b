import os

import pytest

# Tests run side by side, so spare BLAS threads would only take each other's cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
            # One worker takes them all, so that they share a browser and a server.
            item.add_marker(pytest.mark.xdist_group("browser"))
