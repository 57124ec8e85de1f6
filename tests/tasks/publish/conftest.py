import pytest

from yardplan.project import Project
from yardplan.warehouse import open_warehouse


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "O'Hare plant [2]"
    folder.mkdir()
    return Project(folder)


@pytest.fixture
def warehouse(project):
    with open_warehouse(project.warehouse_file) as connection:
        yield connection
