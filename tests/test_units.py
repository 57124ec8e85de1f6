import pytest

from yardplan.units import canonical_unit, conversion_factor


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("TO", "t"),
        (" Metric Tons ", "t"),
        ("MT", "t"),
        ("Kgs.", "kg"),
        ("m³", "m3"),
        (" Keg", "Keg"),
    ],
)
def test_spellings(text, unit):
    assert canonical_unit(text) == unit


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [("KG", "t", 0.001), ("lb", "kg", 0.45359237), ("m3", "l", 1000), ("KEG", "keg", 1)],
)
def test_factors(source, target, factor):
    assert conversion_factor(source, target) == factor


@pytest.mark.parametrize("unit", ["ton", "tons", "ST", "Mt", "Mg", "m3", "piece", "keg"])
def test_no_factor_is_guessed(unit):
    assert conversion_factor(unit, "t") is None
    assert conversion_factor(unit, unit) == 1


def test_counts_convert_to_pieces_and_a_container_only_to_itself():
    pairs = ("DZ", "EA"), ("gross", "dozen"), ("Pack of 6", "pairs"), ("CTN", "cartons")
    assert [conversion_factor(*pair) for pair in pairs] == [12, 12, 3, 1]
    assert [conversion_factor(unit, "piece") for unit in ("box", "ST", "kg")] == [None] * 3
