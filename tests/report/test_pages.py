import io
import re
import warnings

import matplotlib as mpl
import pytest
from defusedxml import ElementTree

from layoutopt.report.pages import chart, render, svg

TEXT = 'a $x^$ <b> id="q" url(#q) 北'


def drawn(title=TEXT):
    with chart() as figure:
        ax = figure.subplots()
        ax.plot([1, 3, 2], "o-")
        ax.set_title(title)
        return svg(figure)


@pytest.fixture
def package(tmp_path, monkeypatch, request):
    name = request.node.name
    (tmp_path / name / "templates").mkdir(parents=True)
    (tmp_path / name / "__init__.py").touch()
    (tmp_path / name / "templates" / "page.html").write_text(
        '{% extends "base.html" %}{% block title %}{{ text }}{% endblock %}'
        "{% block body %}<p>{{ text }}</p>{{ figure }}{{ figure }}{% endblock %}"
        "{% block script %}<script>const given = {{ text | tojson }};</script>{% endblock %}"
    )
    monkeypatch.syspath_prepend(tmp_path)
    return name


def test_a_chart_repeats_whatever_the_users_settings_and_leaves_them_alone():
    first = drawn()
    with mpl.rc_context({"lines.linewidth": 9, "svg.fonttype": "path", "font.size": 30}):
        before = dict.copy(mpl.rcParams)
        assert drawn() == first
        assert dict.copy(mpl.rcParams) == before


def test_text_stays_text_and_gives_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        tree = ElementTree.parse(io.StringIO(drawn()))
    assert TEXT in [element.text for element in tree.iter()]


def test_ids_are_unique_on_a_page_and_every_reference_has_one(package):
    page = render(package, "page.html", text="", figure=drawn("one") + drawn("two"))
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids)) > 4
    assert set(re.findall(r'(?:url\(#|href="#)([^)"]+)', page)) == set(ids)


def test_values_are_escaped_and_the_policy_forbids_the_network(package, tmp_path, open_page):
    text = "</script></title><script>alert(1)</script>"
    (tmp_path / "page.html").write_text(render(package, "page.html", text=text, figure=drawn()), "utf-8")
    page = open_page(tmp_path / "page.html")
    assert page.title() == page.inner_text("p") == page.evaluate("given") == text
    policy = page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content")
    assert policy.startswith("default-src 'none'")
    assert not re.search(r"http|\*|'self'", policy)
