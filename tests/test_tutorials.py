"""The tutorials' commands and code run, and print what the pages show. The QGIS one is in qgis/inside/."""

import re

import pytest

from scripts.tutorial import TUTORIALS, follow, numbers, words


def assert_prints_what_it_shows(name, folder):
    outputs = list(follow(TUTORIALS / f"{name}.md", folder))
    assert len(outputs) > 3
    for _, shown, printed in outputs:
        # Near ties may change places in a ranking, so lines are matched by their words.
        for old, new in zip(*(sorted(text.splitlines(), key=words) for text in (shown, printed)), strict=True):
            assert words(new) == words(old), "run python -m scripts.make_tutorials"
            assert numbers(new) == pytest.approx(numbers(old), rel=0.03), "run python -m scripts.make_tutorials"


def test_ranking(tmp_path):
    assert_prints_what_it_shows("ranking", tmp_path)
    assert all((tmp_path / name).is_file() for name in ("best_layout.gpkg", "dozen_layout.gpkg", "ranking.png"))


def test_construction(tmp_path):
    assert_prints_what_it_shows("construction", tmp_path)
    table = (TUTORIALS / "construction.md").read_text("utf-8").partition("| Ends in |")[2].partition("\n\n")[0]
    endings = re.findall(r"`(.+?)`", table)
    assert endings
    assert [end for end in endings if not (tmp_path / "construction" / f"hill_layout{end}").is_file()] == []
