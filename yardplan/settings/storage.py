"""Settings that say where plans go, and how long they are kept."""

from typing import Self

from pydantic import Field, field_validator, model_validator

from yardplan.object_stores import holds_secret, is_url
from yardplan.settings.import_file import ImportFileSettings
from yardplan.settings.section import Section, block_slug


def _url_without_secret(url: str) -> str:
    """URLs are shown in messages and logs."""
    if holds_secret(url):
        raise ValueError("should hold no password or token; give those in the environment")
    return url.rstrip("/")


class PublishSettings(Section):
    postgres_env: str | None = Field(
        None,
        description="Also publish to PostgreSQL: the name of the environment variable that holds "
        "the connection string.",
    )
    postgres_secret: str | None = Field(
        None, description="Or the name of the Prefect Secret block that holds it."
    )
    postgres_schema: str = Field(
        "yardplan", description="The schema for the tables. Give each project its own."
    )
    postgres_take_over: str | None = Field(
        None,
        description="Take over a schema that another project wrote: the id of the run that it "
        "shows. Its history stays.",
    )
    parquet_folder: str | None = Field(
        None,
        min_length=1,
        description="Also write each table to this folder as Parquet: a path, relative to the "
        "project, or a URL such as `s3://bucket/plan`.",
    )
    purchase_orders: ImportFileSettings = ImportFileSettings()

    @field_validator("parquet_folder")
    @classmethod
    def _is_folder(cls, folder: str | None) -> str | None:
        return _url_without_secret(folder) if folder and is_url(folder) else folder

    @field_validator("postgres_env")
    @classmethod
    def _names_a_variable(cls, name: str | None) -> str | None:
        if name is not None and not (name.isascii() and name.isidentifier()):
            raise ValueError("should name an environment variable, not hold the connection string")
        return name

    @field_validator("postgres_secret")
    @classmethod
    def _names_a_secret(cls, name: str | None) -> str | None:
        return block_slug(name and name.removeprefix("secret/"), 1, "reporting-database")

    @field_validator("postgres_schema")
    @classmethod
    def _fits_postgres(cls, name: str) -> str:
        if not 0 < len(name.encode()) < 64 or not name.isprintable():
            raise ValueError("should be a name of 1 to 63 bytes")
        return name

    @model_validator(mode="after")
    def _has_one_connection(self) -> Self:
        if self.postgres_env and self.postgres_secret:
            raise ValueError("give `postgres_env` or `postgres_secret`, not both")
        if self.postgres_schema != "yardplan" and not self.to_postgres:
            raise ValueError("`postgres_schema` needs `postgres_env` or `postgres_secret`")
        return self

    @property
    def to_postgres(self) -> bool:
        return bool(self.postgres_env or self.postgres_secret)


class HistorySettings(Section):
    keep_runs: int | None = Field(
        None, ge=1, le=10**9, description="Keep only this many of the newest runs. Unset: all."
    )
    keep_days: int | None = Field(
        None,
        ge=1,
        le=100_000,
        description="Keep only the runs that started within this many days. Unset: all.",
    )


class StorageSettings(Section):
    inbox_url: str | None = Field(
        None, description="Read this folder instead of `inbox/`, such as `s3://bucket/inbox`."
    )
    published_url: str | None = Field(
        None,
        description="Also copy the files of `published/` to this folder, such as "
        "`s3://bucket/published`.",
    )
    memory_limit_mb: int | None = Field(
        None,
        ge=64,
        le=10**9,
        description="The most memory that DuckDB uses before it spills to disk. Unset: 80% of the "
        "machine's.",
    )
    threads: int | None = Field(
        None, ge=1, le=1024, description="The most threads that DuckDB uses. Unset: one a core."
    )

    @field_validator("inbox_url", "published_url")
    @classmethod
    def _is_url(cls, url: str | None) -> str | None:
        if url is not None and not is_url(url):
            raise ValueError("should be a URL, such as s3://bucket/folder or file:///mnt/folder")
        return url and _url_without_secret(url)
