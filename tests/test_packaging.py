"""The top-level folders reach the wheel, and mypy, only by way of configuration and links."""

import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
LINKED = ("cli", "flows", "solver", "sql", "tasks")


def source_files(folder):
    files = (ROOT / folder).rglob("*")
    return {
        file.relative_to(ROOT).as_posix()
        for file in files
        if file.is_file() and "__pycache__" not in file.parts
    }


def test_a_wheel_built_from_the_sdist_holds_every_file_under_one_name(tmp_path):
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    linked = {f"yardplan/{file}" for folder in LINKED for file in source_files(folder)}
    assert packed == linked | source_files("yardplan")


def test_mypy_finds_every_module():
    from mypy.main import process_options

    sources, _ = process_options(["--strict", "-p", "yardplan"])
    modules = {source.module for source in sources}
    for folder in LINKED:
        for file in source_files(folder):
            if file.endswith(".py"):
                name = file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
                assert f"yardplan.{name}" in modules
