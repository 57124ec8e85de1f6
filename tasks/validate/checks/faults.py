"""The bad rows of one table, in the temporary table TABLE_faults: a row for each failed check."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from yardplan.batches import grouped
from yardplan.findings import Finding, Severity
from yardplan.records.arrays import Ints
from yardplan.tables.checks import INCONVERTIBLE, Check
from yardplan.tables.inputs import InputTable
from yardplan.tasks.validate.staging import Row, Staging

# DuckDB's limit on the size of a top-N list.
_ALL = 999_999
_OWN_UNIT = "coalesce((SELECT min(unit) FROM items WHERE material_id = listed.material_id), 't')"


@dataclass(frozen=True)
class Fault:
    row: Row
    check: Check
    # Of faults with this code, among those asked for.
    total: int

    def finding(self, severity: Severity, sequel: str, yard_group: str | None = None) -> Finding:
        sheet = f"On the sheet {self.row['sheet']}: " if self.row["sheet"] else ""
        return Finding(
            severity,
            self.check.code,
            sheet + self.check.explain(self.row) + sequel,
            self.row["file"],
            self.row["row_number"],
            self.check.column or self.row["problem_column"],
            self.row.get("material_id"),
            yard_group,
            site_id=self.row["site_id"],
        )


@dataclass
class Faults:
    staging: Staging
    table: InputTable
    # A fault's check_id is its check's position here.
    checks: list[Check] = field(default_factory=list)
    # From the user's expectations: findings that make no row bad. An error stops the run.
    remarks: list[Finding] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.staging.db.execute(
            f"CREATE OR REPLACE TEMP TABLE {self.table.name}_faults (row_key BIGINT, check_id INT)"
        )

    def check_id(self, check: Check) -> int:
        if check not in self.checks:
            self.checks.append(check)
        return self.checks.index(check)

    def date_check_ids(self) -> list[int]:
        """The checks whose failure puts a row's period in doubt."""
        dates = ("period_start", "period_end")
        return [check_id for check_id, check in enumerate(self.checks) if check.column in dates]

    def add(self, check: Check, row_keys: Ints) -> None:
        if len(row_keys):
            found = pd.DataFrame({"row_key": row_keys, "check_id": self.check_id(check)})
            self.staging.db.from_df(found).insert_into(f"{self.table.name}_faults")

    def withdraw(self, check: Check, row_keys: Ints) -> None:
        """These rows are not bad after all, as far as this check goes."""
        self.staging.put_frame("mended_rows", pd.DataFrame({"row_key": row_keys}))
        self.staging.db.execute(
            f"DELETE FROM {self.table.name}_faults "
            f"WHERE check_id = {self.check_id(check)} AND row_key IN (FROM mended_rows)"
        )

    def add_from(self, check: Check, query_name: str, **fragments: str) -> None:
        """Add the rows that a query inserts."""
        given = {"check_id": self.check_id(check)}
        self.staging.execute(query_name, given, table=self.table.name, **fragments)

    def listed(self, where: str = "true", most: int = _ALL) -> list[Fault]:
        """The faults of rows that meet the condition: at most `most` of each code."""
        if not self.exist():
            return []
        rows = self.staging.rows(
            "checks/listed_faults",
            {"codes": [check.code for check in self.checks], "most": most},
            table=self.table.name,
            where=where,
            own_unit=_OWN_UNIT if INCONVERTIBLE in self.checks else "NULL",
        )
        return [Fault(row, self.checks[row["check_id"]], row["total"]) for row in rows]

    def report(self, severity: Severity, sequel: str, where: str = "true") -> None:
        self.report_as(lambda fault: fault.finding(severity, sequel), where)

    def report_as(self, to_finding: Callable[[Fault], Finding], where: str) -> None:
        report = self.staging.report
        listed = self.listed(where, report.most_listed)
        for alike in grouped(listed, lambda fault: fault.check.code).values():
            report.add_some(map(to_finding, alike), alike[0].total, self.table.name)

    def exist(self) -> bool:
        return bool(self.staging.select(f"FROM {self.table.name}_faults LIMIT 1"))
