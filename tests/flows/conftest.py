import pytest

from tests.flows.plants import small_plant


@pytest.fixture
def plant(tmp_path):
    return small_plant(tmp_path / f"plant-{tmp_path.name[-12:]}")


@pytest.fixture
def client(prefect_server):
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        yield client
