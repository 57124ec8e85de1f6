import re

import nbformat
import pytest
from nbclient import NotebookClient


@pytest.mark.slow
def test_the_example_notebook_runs_and_shows_summaries_and_a_chart(
    tmp_path, monkeypatch, pytestconfig
):
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    notebook = nbformat.read(pytestconfig.rootpath / "examples/plan_from_dataframes.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear its outputs"
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output["data"] for output in outputs if "data" in output]
    pages = "".join(data.get("text/html", "") for data in shown)
    assert "<h4>Plan for 3 materials" in pages
    assert "<h4>Replay of 3 materials" in pages
    assert any("application/vnd.plotly.v1+json" in data for data in shown)
    # One line is printed, and no warning.
    [printed] = [output["text"] for output in outputs if "text" in output]
    assert re.fullmatch(r"1,500 t more space saves [1-9][\d,]* a year.\n", printed)
    assert (tmp_path / "report.html").stat().st_size > 0
