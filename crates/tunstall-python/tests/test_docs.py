"""The examples in the docstrings and the manual."""

import doctest
from pathlib import Path

import pytest

import tunstall

PACKAGE = Path(__file__).parents[1]
DOCS = PACKAGE.parents[1] / "docs"


@pytest.mark.parametrize(
    "subject", [tunstall, tunstall.Code, tunstall.Reader, tunstall.SavedCode, tunstall.open]
)
def test_docstrings(subject: object) -> None:
    test = doctest.DocTestParser().get_doctest(
        subject.__doc__, {"Code": tunstall.Code}, repr(subject), None, 0
    )
    result = doctest.DocTestRunner().run(test)
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.parametrize(
    ("page", "library"),
    [
        (PACKAGE / "README.md", "numpy"),
        (DOCS / "python.md", "zarr"),
        (DOCS / "models.md", "torch"),
        (DOCS / "checkpoints.md", "torch"),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_pages(page: Path, library: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    pytest.importorskip(library)
    monkeypatch.chdir(tmp_path)
    text = page.read_text().replace("```", "")
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    )
    assert result.attempted > 0
    assert result.failed == 0
