"""How a published table is declared."""

from dataclasses import dataclass


@dataclass(frozen=True)
class OutputColumn:
    name: str
    sql_type: str
    description: str


@dataclass(frozen=True)
class OutputTable:
    """`columns` leaves out `run_id`, which publishing puts before them in every table."""

    name: str
    description: str
    key: tuple[str, ...]
    columns: tuple[OutputColumn, ...]
    # Those that a stage may leave out where nothing is transferred, made or consigned.
    network_columns: tuple[str, ...] = ()

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def stage_columns(self) -> list[str]:
        """What a stage must hand on: with the item, which `compare` turns into its ids."""
        return [
            "item" if name == "material_id" else name
            for name in self.column_names
            if name not in ("site_id", *self.network_columns)
        ]


def text(name: str, description: str) -> OutputColumn:
    return OutputColumn(name, "VARCHAR", description)


def number(name: str, description: str) -> OutputColumn:
    return OutputColumn(name, "DOUBLE", description)


def count(name: str, description: str) -> OutputColumn:
    return OutputColumn(name, "BIGINT", description)


def day(name: str, description: str) -> OutputColumn:
    return OutputColumn(name, "DATE", description)


def moment(name: str, description: str) -> OutputColumn:
    return OutputColumn(name, "TIMESTAMP", description)


def flag(name: str, description: str) -> OutputColumn:
    return OutputColumn(name, "BOOLEAN", description)


def series(name: str, description: str) -> OutputColumn:
    return OutputColumn(name, "FLOAT[]", description)


# Columns that mean the same in several tables. The manual describes each once.
RUN_ID = text("run_id", "The run that published this row.")
MATERIAL_ID = text("material_id", "The material.")
SITE_ID = text("site_id", "The site; empty without sites, and for a yard group that sites share.")
YARD_GROUP = text("yard_group", "The yard group.")
# Stages leave this column out; it is filled where earlier rows are carried over.
STATUS = text("status", "`planned`, or `stale` if kept from the last good plan.")
NAME = text("name", "The material's name.")
UNIT = text("unit", "The material's unit.")
SUPPLIER_ID = text("supplier_id", "The supplier, if there is one.")
PROPOSAL_ID = text("proposal_id", "The proposal. It keeps its id from run to run.")
KIND = text("kind", "How the material is obtained: `buy`, `transfer` or `make`.")
FROM_SITE_ID = text("from_site_id", "For a transfer: the site that sends it.")
POSITION = count("position", "The row's place in the list.")
