import pytest

from yardplan.tasks.validate.nearest import NearIds

IDS = NearIds(["000710", "COAL-01", "COAL-02", "Erz-Güte-A", "A", "LIMESTONE"])


@pytest.mark.parametrize(
    ("text", "near", "is_slip"),
    [
        ("710", ["000710"], True),
        ("710.0", ["000710"], True),
        ("coal 1", ["COAL-01"], True),
        ("ERZ-GÜTE-A", ["Erz-Güte-A"], True),
        ("LIMESTOEN", ["LIMESTONE"], True),
        ("LIMSTONE", ["LIMESTONE"], True),
        ("COAL-03", ["COAL-01", "COAL-02"], False),
        ("B", [], False),
        ("DOLOMITE", [], False),
    ],
)
def test_near_ids(text, near, is_slip):
    assert (IDS.near(text), IDS.is_slip(text)) == (near, is_slip)
