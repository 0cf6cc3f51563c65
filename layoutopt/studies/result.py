"""The released home of `Study`, which now stands with the other public classes."""

from typing import Any

import layoutopt


def __getattr__(name: str) -> Any:
    if name != "Study":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return layoutopt.Study
