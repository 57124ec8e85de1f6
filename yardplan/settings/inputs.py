"""Settings that say how a table's files are found and read."""

import codecs
import re
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from yardplan.settings.section import Section
from yardplan.tables.inputs import INPUT_TABLES, Kind

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]
Period = Literal["day", "week", "month", "quarter", "year"]


def _helpers(texts: str, numbers: str = "", **others: Kind) -> dict[str, Kind]:
    groups: dict[Kind, str] = {"number": numbers, "text": texts}
    return {name: kind for kind, names in groups.items() for name in names.split()} | others


_PLACE = "description location"
_ORDER_STATES = "status receipt_status deleted delivery_completed returns_item"
_MOVEMENT = "movement_type debit_credit source destination status receipt_status"
_ORDER_TEXTS = f"{_ORDER_STATES} document_type sku_unit {_PLACE}"
_IN_STOCK_UNITS = "sku_quantity unit_factor"
# By table: columns that are not kept, but change how the others are read.
HELPER_COLUMNS: dict[str, dict[str, Kind]] = {
    "materials": _helpers(
        "price_uom price_control shelf_life_unit",
        "price_unit holding_rate moving_price numerator denominator production_days",
    ),
    "yards": _helpers("unit"),
    "demand_plan": _helpers(f"year version {_PLACE}"),
    "lead_times": _helpers(f"movement_type debit_credit from_site_id {_ORDER_STATES}"),
    "consumption": _helpers(
        f"year version {_MOVEMENT} other_site_id {_PLACE}",
        "quantity_in returned_quantity posting_unit_factor",
        out_of_stock="flag",
    ),
    "stock": _helpers(
        f"special_stock {_PLACE}",
        "quarantined_quantity blocked_quantity restricted_quantity returns_quantity "
        "consigned_quantity transit_quantity stock_value",
    ),
    "open_orders": _helpers(
        _ORDER_TEXTS, f"open_quantity cancelled_quantity {_IN_STOCK_UNITS}", received_on="date"
    ),
    "purchase_orders": _helpers(
        _ORDER_TEXTS, f"received_quantity cancelled_quantity {_IN_STOCK_UNITS}"
    ),
    "receipts": _helpers(
        f"{_MOVEMENT} sku_unit", f"rejected_quantity posting_unit_factor {_IN_STOCK_UNITS}"
    ),
    "production_plan": _helpers("year version unit"),
    "recipes": _helpers(
        "version level", "base_quantity scrap_percent scrap_factor loss_percent yield"
    ),
    "suppliers": _helpers("blocked active"),
    "offers": _helpers(
        "unit price_uom deleted status record_category buying selling price_list",
        "price_unit numerator denominator price_numerator price_denominator discount_percent",
    ),
    "decisions": {},
    "lanes": {},
}
# Settings that mean something only for a table with this column.
_NEEDED_COLUMN = {
    "period": "period_start",
    "unit": "unit",
    "usable_statuses": "status",
    "open_statuses": "due_on",
}


class SourceSettings(Section):
    files: str | list[str] | None = Field(
        None, description="Patterns of further file names that hold this table, such as `ME2N*`."
    )
    sheet: str | list[str] | None = Field(
        None,
        description="The workbook's sheet or sheets to read, where several could hold the table.",
    )
    columns: dict[str, str] = Field(
        default_factory=dict,
        description='Our column name = the header in your file; "" reads no such column.',
    )
    where: dict[str, list[str]] = Field(
        default_factory=dict,
        description="A header in your file = the value, or list of values, of the rows to keep.",
    )
    ignore: list[str] = Field(
        default_factory=list,
        description="Headers of columns that you have seen, and that do not matter.",
    )
    sql: str | None = Field(
        None,
        description="A DuckDB SELECT that reshapes each sheet, which it finds as text in `file`.",
    )
    join: dict[str, str] = Field(
        default_factory=dict,
        description="A name = another file of the inbox, which `sql` finds under that name.",
    )
    max_age_days: int | None = Field(
        None, ge=0, description="Older data makes the run partial, and is notified."
    )
    encoding: str | None = Field(
        None, description="Code page of text files that are not Unicode, such as `cp1250`."
    )
    separator: str | None = Field(
        None, description="The character between the cells of a text file, if it is an unusual one."
    )
    date_order: DateOrder | None = Field(
        None, description="Order of day, month and year, where the dates leave it open."
    )
    decimal: DecimalMark | None = Field(
        None, description="The decimal mark, where the numbers leave it open."
    )
    period: Period | None = Field(
        None, description="What a row without `period_end` covers, where the dates leave it open."
    )
    unit: str | None = Field(None, description="Unit of the rows that name none.")
    sign: Literal["positive", "negative"] | None = Field(
        None, description="How the consumption files book use; reversals have the other sign."
    )
    usable_statuses: list[str] | None = Field(
        None, description="The statuses of stock that can be used. Lots with any other are blocked."
    )
    open_statuses: list[str] | None = Field(
        None, description="The statuses of order lines that are still to come. Others are closed."
    )
    query: str | None = Field(
        None,
        description="A SELECT that gives the table. It runs read-only, on `connection_env`.",
    )
    connection_env: str = Field(
        "YARDPLAN_SOURCE_URL",
        description="Name of the environment variable that holds the query's connection string.",
    )
    connect_args_env: str | None = Field(
        None,
        description="Name of an environment variable with further arguments for the database's "
        "driver, as a JSON object.",
    )
    query_timeout_seconds: float = Field(
        600, ge=0.001, le=86_400, description="A `query` or `sql` is cancelled after this long."
    )

    @model_validator(mode="after")
    def _joins_in_sql(self) -> Self:
        if self.join and (not self.sql or self.query):
            raise ValueError("`join` is for the `sql` of files; add that, or remove it")
        for name in self.join:
            if not re.fullmatch("[a-z][a-z0-9_]*", name) or name == "file":
                raise ValueError("`join` needs names in small letters, such as head; not file")
        return self

    @field_validator("columns")
    @classmethod
    def _plant_is_site(cls, columns: dict[str, str]) -> dict[str, str]:
        return {"site_id" if name == "plant" else name: cell for name, cell in columns.items()}

    @field_validator("where", mode="before")
    @classmethod
    def _as_lists_of_text(cls, wanted: object) -> object:
        """`Plant = 1000` means `Plant = ["1000"]`."""
        if not isinstance(wanted, dict):
            return wanted
        lists = {key: each if isinstance(each, list) else [each] for key, each in wanted.items()}
        return {
            key: [str(value) if isinstance(value, int) else value for value in values]
            for key, values in lists.items()
        }

    @field_validator("encoding")
    @classmethod
    def _is_text_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return name
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError("should be an encoding such as cp1252, cp932 or gb18030") from None
        return codecs.lookup(name).name

    @field_validator("separator")
    @classmethod
    def _is_one_character(cls, text: str | None) -> str | None:
        text = "\t" if text in ("tab", "\\t") else text
        if text is not None and (len(text) != 1 or text in '"\r\n\0'):
            raise ValueError('should be one character, or "tab"')
        return text

    @field_validator("connection_env", "connect_args_env")
    @classmethod
    def _is_variable_name(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(r"[A-Za-z_]\w*", name):
            raise ValueError("should name an environment variable, not hold its value")
        return name


class InputLimits(Section):
    max_file_mb: float = Field(2000, gt=0, description="Largest input file.")
    max_unpacked_mb: float = Field(
        2000,
        gt=0,
        description="Largest content of a packed file (half for xlsx) or a query's result, and the "
        "memory of `sql`.",
    )
    max_rows: int = Field(
        50_000_000, gt=0, lt=2**31, description="Most rows in one file or query result."
    )
    max_columns: int = Field(2000, gt=0, description="Most columns in one file or sheet.")
    max_cells: int = Field(
        300_000_000,
        gt=0,
        description="Most rows times columns. A workbook's cell counts as ten, for its memory.",
    )


class InputSettings(Section):
    materials: SourceSettings = SourceSettings()
    yards: SourceSettings = SourceSettings()
    demand_plan: SourceSettings = SourceSettings()
    lead_times: SourceSettings = SourceSettings()
    consumption: SourceSettings = SourceSettings()
    stock: SourceSettings = SourceSettings()
    open_orders: SourceSettings = SourceSettings()
    purchase_orders: SourceSettings = SourceSettings()
    receipts: SourceSettings = SourceSettings()
    production_plan: SourceSettings = SourceSettings()
    recipes: SourceSettings = SourceSettings()
    suppliers: SourceSettings = SourceSettings()
    offers: SourceSettings = SourceSettings()
    decisions: SourceSettings = SourceSettings()
    lanes: SourceSettings = SourceSettings()
    limits: InputLimits = InputLimits()

    def of(self, table_name: str) -> SourceSettings:
        source: SourceSettings = getattr(self, table_name)
        return source

    @model_validator(mode="after")
    def _fit_their_tables(self) -> Self:
        for name, table in INPUT_TABLES.items():
            source = self.of(name)
            for column in source.columns.keys() - {*table.column_names, *HELPER_COLUMNS[name]}:
                raise ValueError(
                    f"`{name}.columns` names `{column}`, which {name} does not have. Our name "
                    f"stands on the left, one of: {', '.join(table.column_names)}"
                )
            for key, column in _NEEDED_COLUMN.items():
                if getattr(source, key) and column not in table.column_names:
                    raise ValueError(f"`{name}.{key}` has no effect on {name}; remove it")
            if source.sign and name != "consumption":
                raise ValueError(f"`{name}.sign` applies to consumption only; remove it")
        return self
