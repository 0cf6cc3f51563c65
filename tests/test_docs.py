"""The manual's links lead somewhere, its examples run, and the names that it gives exist."""

import ast
import pkgutil
import re
import shutil
from pathlib import Path

import matplotlib
import pytest

from scripts.make_notes_page import PAGE, notes_markdown

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("[es]*/README.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/energy.md"])
def test_the_python_examples_run(page, samples, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    shutil.copytree(samples, tmp_path / samples.name)
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"(?s)```python\n(.*?)```", (ROOT / page).read_text("utf-8")):
        exec(example, {})
    assert capsys.readouterr().out


def test_each_equation_leads_to_a_function_and_a_test():
    page = (ROOT / "docs/validation.md").read_text("utf-8")
    rows = page.partition("| Function | Test |\n")[2].partition("\n\n")[0].splitlines()[1:]
    assert len(rows) > 20
    for row in rows:
        function, test = re.findall("`(.+?)`", row)
        assert pkgutil.resolve_name(f"layoutopt.{function}"), function
        file, *names = test.split("::")
        node = ast.parse((ROOT / "tests" / file).read_text("utf-8"))
        for name in names:
            node = next((each for each in node.body if getattr(each, "name", None) == name), None)
            assert node, test


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\((docs/[^)#]*\.md)", (ROOT / "README.md").read_text("utf-8")))
    assert linked == {page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")}


def test_the_page_of_note_codes_is_up_to_date():
    assert PAGE.read_text("utf-8") == notes_markdown(), "Run: python scripts/make_notes_page.py"
