"""Migrations and queries, kept as .sql files."""

from importlib.resources import files


def query(name: str) -> str:
    """The text of a query, by its path without the ending, such as `staging/materials`."""
    return files(__name__).joinpath(f"{name}.sql").read_text(encoding="utf-8")


def migrations() -> list[str]:
    """The warehouse's migrations in order. Running the first N gives format version N."""
    scripts = files(__name__).joinpath("migrations").iterdir()
    ordered = sorted(scripts, key=lambda script: script.name)
    return [script.read_text("utf-8") for script in ordered if script.name.endswith(".sql")]
