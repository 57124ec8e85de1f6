"""`yardplan demo`."""

from datetime import date

from yardplan.cli import run
from yardplan.cli.options import AsOf, ProjectFolder
from yardplan.cli.terminal import err, plain
from yardplan.errors import SettingsError


def command(folder: ProjectFolder, as_of: AsOf = None) -> None:
    """Write a synthetic steel mill's project, and run it."""
    from yardplan.cli.synthetic_mill import is_mill, write_mill

    if is_mill(folder):
        err.print(plain(f"{folder} already holds the synthetic mill; running it as it stands."))
    elif folder.exists() and any(folder.iterdir()):
        raise SettingsError(f"{folder} is not empty. Name a new folder for the demo.")
    else:
        write_mill(folder, as_of or date.today())
        err.print(plain(f"Wrote a synthetic steel mill to {folder}."))
    run.command(folder, as_of)
