import pytest

from yardplan.tasks.report import formats


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (1234.5, "1,234.5"),
        (12.75, "12.75"),
        (7 * 0.3, "2.1"),
        (170_000.0, "170,000"),
        (165_432.123456, "165,432"),
        (0.0004, "0.0004"),
        (0.0, "0"),
    ],
)
def test_a_round_lot_is_never_rounded(value, shown):
    assert formats.quantity(value) == shown


@pytest.mark.parametrize(
    ("share", "shown"),
    [(3e-9, "0.0001%"), (1e-6, "0.0001%"), (9.01e-4, "0.091%"), (0.02, "2%"), (1.234, "124%")],
)
def test_the_gap_is_rounded_up(share, shown):
    assert formats.gap(share) == shown


@pytest.mark.parametrize(
    ("share", "shown"), [(0.0, "0%"), (0.0002, "<0.1%"), (0.055, "5.5%"), (1.0, "100%")]
)
def test_a_small_risk_is_not_shown_as_none(share, shown):
    assert formats.percent(share) == shown
