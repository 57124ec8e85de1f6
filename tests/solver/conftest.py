import numpy as np
import pytest


@pytest.fixture(params=["exact", "subgradient"])
def method(request):
    return request.param


@pytest.fixture
def quiet_numpy():
    """The solver's parts expect the error state that `solve` sets."""
    with np.errstate(all="ignore"):
        yield
