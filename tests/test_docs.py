"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from dirmoll_addon.cli import main

ROOT = Path(__file__).parents[1]
PAGES = {page: page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
EXAMPLES = [
    pytest.param(code, id=page.name)
    for page, text in PAGES.items()
    for code in re.findall(r"```python\n(.*?)```", text, re.S)
]


@pytest.mark.usefixtures("addon")
@pytest.mark.parametrize("code", EXAMPLES)
def test_a_python_example_runs(code):
    assert "assert" in code, "an example should check what it claims"
    exec(code, {})


def test_the_command_lines_run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    lines = [line for text in PAGES.values() for line in re.findall(r"^dirmoll (.*)", text, re.M)]
    assert [main(shlex.split(line)) for line in lines] == [0] * len(lines) != []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / path).resolve() if path else page
        assert target.is_file(), path
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in PAGES[target].lower(), anchor
