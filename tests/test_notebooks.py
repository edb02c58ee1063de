from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))


def outputs(notebook):
    """Each code cell's text, and the kinds of its rich output."""
    return [
        (
            "".join(
                output.get("text", "") for output in cell.outputs if output.get("name") == "stdout"
            ),
            [sorted(output["data"]) for output in cell.outputs if "data" in output],
        )
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_gives_its_stored_outputs(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    stored = outputs(notebook)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert outputs(notebook) == stored
    assert any(text or rich for text, rich in stored)
