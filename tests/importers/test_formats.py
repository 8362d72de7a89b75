from pathlib import Path

from tfmp.importers.formats import markdown


def test_the_manual_has_the_table_of_formats():
    manual = Path(__file__).parents[2] / "docs" / "importing.md"
    assert markdown() in manual.read_text(encoding="utf-8")
