"""The cache of compiled code, in a package that the test writes."""

import shutil

import pytest

from tests.solver.schedule.test_interface import python
from yardplan import compiling

SOURCES = {
    "limits.py": "MOST = 1",
    "callee.py": (
        "from loops import limits\nfrom loops.compiling import inner\n"
        "@inner\ndef number(): return limits.MOST"
    ),
    "caller.py": (
        "from loops.compiling import compiled\nfrom loops.callee import number\n"
        "@compiled\ndef call(): return number()"
    ),
    "__init__.py": "",
}


@pytest.mark.slow
def test_the_cache_serves_a_read_only_folder_and_notices_a_change_in_any_import(tmp_path):
    package, home = tmp_path / "loops", tmp_path / "home"
    package.mkdir()
    shutil.copy(compiling.__file__, package)
    # Permissions do not stop root, but a file in the place of the folder stops everyone.
    (package / "__pycache__").touch()
    for name, source in SOURCES.items():
        (package / name).write_text(source)

    def result_and_hits():
        code = "from loops.caller import call; print(call(), len(call.stats.cache_hits))"
        folders = {"HOME": str(home), "XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
        return python(code, tmp_path, **folders)

    assert result_and_hits() == "1 0"
    (package / "unrelated.py").write_text("MOST = 5")
    assert result_and_hits() == "1 1"
    (package / "limits.py").write_text("MOST = 2")
    assert result_and_hits() == "2 0"
    (package / "callee.py").write_text(SOURCES["callee.py"] + " + 1")
    assert result_and_hits() == "3 0"
    shutil.rmtree(home)
    home.touch()
    assert result_and_hits() == "3 0"
