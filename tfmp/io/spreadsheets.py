"""Tables as CSV and Excel files, in which users' text stays text."""

import io
from collections.abc import Mapping

import pandas as pd


def table_csv(table: pd.DataFrame) -> bytes:
    """Return CSV in marked UTF-8, for Excel. Text that a spreadsheet would run gets an apostrophe first."""

    def defused(value: object) -> object:
        risky = isinstance(value, str) and (
            value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r")
        )
        return f"'{value}" if risky else value

    return (
        table.map(defused)
        .to_csv(index=False, float_format="%.10g", lineterminator="\r\n")
        .encode("utf-8-sig")
    )


def workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Return an Excel file with a sheet to each table. Text is never taken for a formula."""
    # Slow to import, and no first page needs it.
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in (tuple(table.columns), *table.astype(object).where(table.notna(), None).to_numpy()):
            sheet.append([ILLEGAL_CHARACTERS_RE.sub("\ufffd", v) if isinstance(v, str) else v for v in row])
        for cells in sheet.iter_rows():
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # Never a formula.
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = max(16, len(cell.value) + 2)
        sheet.freeze_panes = "A2"
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
