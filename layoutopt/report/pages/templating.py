"""Filling in a page's template."""

import functools
from typing import Any

import jinja2

from layoutopt.report.pages.charts import with_distinct_ids
from layoutopt.report.pages.colours import COLOURS
from layoutopt.report.pages.numbers import number
from layoutopt.version import __version__


@functools.cache
def _environment(package: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(name) for name in (package, "layoutopt.report.pages")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = number
    environment.globals.update(colours=COLOURS, version=__version__)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def render(package: str, template: str, **values: Any) -> str:
    """A page from a template in the package's `templates` folder, with every value escaped.

    It may extend `base.html`, and fill the blocks `title`, `body` and `script` (whole script elements), and `style`.
    """
    return with_distinct_ids(_environment(package).get_template(template).render(values))
