import json

import great_expectations as gx
import pytest

from tests.builders import table_of
from tests.tasks.validate.plant import DAYS, days, found, places
from yardplan.errors import SettingsError


def expectation(table, name, kwargs, more=""):
    lines = (f'table = "{table}"', f'type = "{name}"', f"kwargs = {{{kwargs}}}", more)
    return "\n".join(["[[validation.expectations]]", *lines, ""])


def test_failing_rows_are_bad_rows_unless_the_severity_is_lower(plant):
    between = "expect_column_values_to_be_between"
    plant.configure(
        expectation("demand_plan", between, 'column="quantity", max_value=5000')
        + expectation("consumption", between, 'column="quantity", max_value=50')
        + expectation(
            "materials",
            "expect_column_values_to_match_regex",
            'column="material_id", regex="^.{4}$"',
            'severity = "warning"\ndescription = "Ids have four letters"',
        )
    )
    plant.write("consumption_1.csv", DAYS, *days("COAL", "2024-12-01", [10, 700, 10]))
    plant.load()
    plant.write("consumption_2.csv", DAYS, *days("COAL", "2024-12-04", [10] * 3))
    inputs = plant.read()
    assert list(inputs.held_groups) == ["ORE"]
    assert "quantity is 10950, which fails your expectation" in inputs.held_groups["ORE"]
    assert list(table_of(inputs, "consumption")["quantity"]) == [10] * 6
    assert found(inputs, "use_filled_in")
    assert len(inputs.items) == 3
    assert places(inputs, "own_expectation") == [
        ("demand_plan.csv", 4),
        ("materials.csv", 4),
        ("consumption_1.csv", 3),
    ]
    assert found(inputs, "own_expectation")[1].message.endswith("Ids have four letters.")


def test_a_suite_saved_by_gx_can_stop_the_run(plant):
    gx.get_context(mode="ephemeral")
    total = gx.expectations.ExpectColumnSumToBeBetween(column="capacity", min_value=10_000)
    folder = plant.project.root / "expectations"
    folder.mkdir()
    suite = gx.ExpectationSuite("yards", [total])
    (folder / "yards.json").write_text(json.dumps(suite.to_json_dict()))
    (finding,) = found(plant.refusal(), "own_expectation")
    assert finding.file == "yards.csv"
    assert "Observed: 6000" in finding.message


@pytest.mark.parametrize(
    ("name", "kwargs", "words"),
    [
        (
            "expect_column_values_to_be_betwen",
            'column="capacity"',
            "`expect_column_values_to_be_between`",
        ),
        ("expect_column_values_to_not_be_null", 'column="capcity"', "Did you mean `capacity`"),
        ("expect_column_values_to_be_in_set", 'column="capacity", values=[1]', "values"),
        (
            "expect_column_values_to_match_regex",
            'column="yard_id", regex="("',
            "cannot be evaluated",
        ),
    ],
)
def test_a_wrong_expectation_is_a_settings_error_and_not_a_failed_test(plant, name, kwargs, words):
    plant.configure(expectation("yards", name, kwargs))
    with pytest.raises(SettingsError, match="number 1") as raised:
        plant.read()
    assert words in str(raised.value)
