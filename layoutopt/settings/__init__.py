"""One typed, frozen tree of settings."""

from layoutopt.settings.load import load_settings
from layoutopt.settings.tree import Settings

__all__ = ["Settings", "load_settings"]
