"""Write the tables of docs/settings.md from the settings' declarations. The text above them is kept."""

from pathlib import Path

from layoutopt.settings.reference import settings_markdown

if __name__ == "__main__":
    page, tables = Path(__file__).parents[1] / "docs" / "settings.md", settings_markdown()
    page.write_text(page.read_text("utf-8").partition("\n## ")[0] + tables, "utf-8")
