"""The table `reconciliation` in words, for `check` and the report."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Account:
    """Of one table in one file. Each text gives rows, and their totals by unit."""

    file: str
    table_name: str
    read: str
    used: str
    # One for each reason.
    left_out: list[str]


def accounts_of_files(reconciliation: pd.DataFrame) -> list[Account]:
    accounts = []
    places = reconciliation.groupby(["file", "sheet", "table_name"], dropna=False, sort=False)
    for (file, sheet, table_name), rows in places:
        read, used, left_out = (
            rows[rows["outcome"] == one] for one in ("read", "used", "left_out")
        )
        reasons = [f"{_summed(own)}: {reason}" for reason, own in left_out.groupby("reason")]
        place = str(file) if pd.isna(sheet) else f"{file}, sheet {sheet}"
        accounts.append(Account(place, str(table_name), _summed(read), _summed(used), reasons))
    return accounts


def _summed(rows: pd.DataFrame) -> str:
    """`3 (1,250.5 t; 40 piece)`, with the digits that it takes to compare the totals."""
    totals = []
    for row in rows.dropna(subset="quantity").to_dict("records"):
        remark = row["reason"] if row["outcome"] == "used" else None
        figure = f"{round(row['quantity'], 3) + 0:,.3f}".rstrip("0").rstrip(".")
        parts = (figure, row["unit"], remark)
        totals.append(" ".join(str(part) for part in parts if pd.notna(part)))
    return f"{rows['row_count'].sum():,.0f}" + (f" ({'; '.join(totals)})" if totals else "")
