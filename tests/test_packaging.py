"""The top-level folders reach the wheel only by way of configuration."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAPPED = ("flows", "solver", "sql", "tasks")


def source_files(folder):
    files = (ROOT / folder).rglob("*")
    return {
        file.relative_to(ROOT).as_posix()
        for file in files
        if file.is_file() and "__pycache__" not in file.parts
    }


@pytest.mark.slow
def test_a_wheel_built_from_the_sdist_holds_every_file_under_one_name(tmp_path):
    # A copy, since setuptools would take the list of files from an earlier build.
    for folder in ("yardplan", *MAPPED):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, tmp_path)
    command = [sys.executable, "-m", "build", "--no-isolation", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    mapped = {f"yardplan/{file}" for folder in MAPPED for file in source_files(folder)}
    assert packed == mapped | source_files("yardplan")


def test_the_source_holds_no_symbolic_link():
    # Git on Windows checks a link out as a small text file.
    paths = [path for folder in ("yardplan", *MAPPED) for path in (ROOT / folder).rglob("*")]
    assert [path for path in paths if path.is_symlink()] == []
