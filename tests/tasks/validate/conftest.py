import pytest

from tests.tasks.validate.plant import Plant


@pytest.fixture
def plant(tmp_path):
    plant = Plant(tmp_path)
    yield plant
    plant.warehouse.close()
