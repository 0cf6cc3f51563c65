"""A table of text, ready for the page."""

from typing import NamedTuple


class Bar(NamedTuple):
    """A cell that shows a bar, from and to shares of its width."""

    start: float
    end: float
    colour: str


class TextTable(NamedTuple):
    head: list[str]
    """A heading may have its unit on a second line."""
    lines: list[list[str]] | list[list[str | Bar]]
    foot: tuple[str, ...] = ()
    chosen: int | None = None
    """The column to pick out."""
