"""The tour runs in a real kernel, with the inline backend, and shows its pictures."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient


def test_the_tour_shows_a_picture_or_a_table_wherever_it_should(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(Path(__file__).parents[1] / "examples/tour.ipynb", 4)
    NotebookClient(notebook, timeout=180, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        [kind for output in cell.outputs for kind in output.get("data", ()) if kind != "text/plain"]
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]
    assert shown == [["image/png"], ["image/png"], [], ["text/html"], *[["image/png"]] * 3]
