"""Writes a workbook for each supplier that manages stock. It goes out of the house, so it is made
from that supplier's rows of `supplier_schedules` alone, which have no costs.
"""

from pathlib import Path

import pandas as pd

from yardplan.project import supplier_sheet_name
from yardplan.records.results import RunResult
from yardplan.tasks.report.sheets import Sheet
from yardplan.tasks.report.workbook import write_sheets

_KEY = ["material_id", "site_id"]
_HEADERS = {
    "material_id": "Material",
    "name": "Name",
    "site_id": "Site",
    "unit": "Unit",
    "stock": "Stock",
    "minimum": "Minimum",
    "maximum": "Maximum",
}


def write_supplier_sheets(result: RunResult, folder: Path) -> list[Path]:
    """Returns the files. The folder is made only if there are any."""
    files = []
    for supplier_id, rows in result.tables["supplier_schedules"].groupby("supplier_id"):
        folder.mkdir(parents=True, exist_ok=True)
        files.append(folder / supplier_sheet_name(str(supplier_id)))
        write_sheets([_sheet(str(supplier_id), rows)], files[-1])
    return files


def _sheet(supplier_id: str, rows: pd.DataFrame) -> Sheet:
    rows = rows.assign(line=rows.groupby(_KEY, dropna=False).ngroup())
    materials = rows.drop_duplicates("line").set_index("line")[list(_HEADERS)]
    if materials["site_id"].isna().all():
        materials = materials.drop(columns="site_id")
    use = rows.pivot(index="line", columns="period_start", values="expected_use")
    use.columns = pd.Index([f"Use from {day:%Y-%m-%d}" for day in use.columns])
    note = (
        f"For {supplier_id}. Stock is that of {rows['period_start'].min():%Y-%m-%d}; please keep "
        "it between the minimum and the maximum. Use is an estimate by week, up to "
        f"{rows['period_end'].max():%Y-%m-%d}, and no order. An empty figure is not known."
    )
    return Sheet("Stock and use", materials.rename(columns=_HEADERS).join(use), note)
