import io

import openpyxl
import pytest


@pytest.fixture
def workbook():
    """Makes an .xlsx file from {sheet name: rows}; `change` may edit the book before it is saved."""

    def make(sheets, change=None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if change:
            change(book)
        content = io.BytesIO()
        book.save(content)
        return content.getvalue()

    return make
