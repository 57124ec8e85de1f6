"""Other systems' headers and words for lanes, made materials and consigned stock."""

from datetime import date, timedelta

import pytest

from tests.tasks.ingest.support import TODAY, read
from yardplan.settings.inputs import InputSettings
from yardplan.tasks.ingest.discovery.lanes import proposed_lanes
from yardplan.tasks.ingest.discovery.recognition import recognise
from yardplan.tasks.ingest.discovery.survey import survey_files
from yardplan.tasks.ingest.sources.inbox import list_inbox

MOVES = "Material,Plant,Movement Type,Posting Date,Quantity,Purchase Order"


def test_lanes_are_known_by_their_headers_and_a_row_without_figures_is_kept(tmp_path):
    content = "Supplying plant;Receiving plant;Material;Transit time (weeks)\nA;B;;2\nA;Far end;;\n"
    (file := tmp_path / "export.csv").write_text(content)
    assert [find.table for find in recognise(file, TODAY).finds] == ["lanes"]
    rows = read(content, "lanes").of("from_site_id", "site_id", "lead_time_days")
    assert rows == [("A", "B", 14), ("A", "Far end", None)]


@pytest.mark.parametrize(
    ("header", "words", "meant"),
    [
        ("Procurement type", ["E", "F", "X"], ["make", "buy", None]),
        ("MakeFlag", ["True", "False"], ["make", "buy"]),
        ("Replenishment System", ["Prod. Order", "Purchase", "Borrow"], ["make", "buy", "Borrow"]),
    ],
)
def test_procurement_in_other_words(header, words, meant):
    content = f"Material,{header}\n" + "".join(f"M{at},{one}\n" for at, one in enumerate(words))
    assert read(content, "materials")["procurement"] == meant


def test_what_is_made_takes_the_time_to_make_it():
    content = "Material,BESKZ,PLIFZ,DZEIT,VMI\nA,E,30,4,\nB,F,30,4,X\nC,X,0,4,no\n"
    rows = read(content, "materials").of("lead_time_days", "managed_by")
    assert rows == [(4, None), (30, "supplier"), (4, "us")]


@pytest.mark.parametrize(
    "content",
    [
        "Material,counted_on,Special Stock,Unrestricted\nA,2027-01-04,,5\nA,2027-01-04,K,7\n",
        "Material,counted_on,S,Unrestricted\nA,2027-01-04,,5\nA,2027-01-04,K,7\n",
        "Material,counted_on,Unrestricted,Consignment stock\nA,2027-01-04,5,7\n",
        "Material,counted_on,Quantity,Consigned\nA,2027-01-04,5,no\nA,2027-01-04,7,yes\n",
        "material_id,counted_on,quantity,is_consigned\nA,2027-01-04,5,0\nA,2027-01-04,7,1\n",
    ],
)
def test_consigned_stock_is_a_usable_lot_of_its_own(content):
    rows = read(content, "stock").of("quantity", "is_consigned", "status")
    assert rows == [(5, False, None), (7, True, None)]


def test_lanes_are_proposed_from_regular_transfers(tmp_path):
    def weekly(material, plant, kind, first_day, quantity, order="", count=4):
        days = (date(2026, 11, first_day) + timedelta(7 * week) for week in range(count))
        return [f"{material},{plant},{kind},{day},{quantity},{order}" for day in days]

    rows = [
        # All that 2000 uses comes from 1000, in three days.
        *weekly("BOLT", 1000, 641, 2, -90),
        *weekly("BOLT", 2000, 101, 5, 90, "45"),
        *weekly("BOLT", 2000, 261, 6, -90),
        # 3000 gets a tenth of its bolts, and its nuts only once.
        *weekly("BOLT", 1000, 303, 2, -5),
        *weekly("BOLT", 3000, 303, 2, 5),
        *weekly("BOLT", 3000, 305, 3, 5),
        *weekly("BOLT", 3000, 261, 4, -50),
        *weekly("NUT", 1000, 641, 2, -20, count=1),
        *weekly("NUT", 3000, 261, 2, -5),
    ]
    (tmp_path / "MB51.csv").write_text("\n".join([MOVES, *rows]))
    (export,) = survey_files(list_inbox(tmp_path, InputSettings()), TODAY).exports
    assert proposed_lanes(export.outcome).fillna("").to_numpy().tolist() == [
        ["1000", "2000", "", 3, "supply"],
        ["1000", "3000", "BOLT", 1, "surplus"],
    ]
