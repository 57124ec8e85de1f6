import pytest

from tests.tasks.validate.plant import Plant
from yardplan.tasks.validate.checks import gx


@pytest.fixture(scope="session")
def gx_answers():
    return {}


@pytest.fixture
def plant(tmp_path, monkeypatch, gx_answers):
    evaluate = gx.evaluate

    # Most tests share their master data, and GX takes a fifth of a second to say the same again.
    def evaluate_once(expectations, frame):
        question = (repr(expectations), frame.to_csv())
        if question not in gx_answers:
            gx_answers[question] = evaluate(expectations, frame)
        return gx_answers[question]

    monkeypatch.setattr(gx, "evaluate", evaluate_once)
    plant = Plant(tmp_path)
    yield plant
    plant.warehouse.close()
