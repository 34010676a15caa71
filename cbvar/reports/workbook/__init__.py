"""An Excel workbook to hand over and to audit: a one-page answer, and live formulas behind it."""

import io

import xlsxwriter

from cbvar.decision.decide import Decision
from cbvar.reports.summary import printable
from cbvar.reports.workbook.cells import FONT, Book
from cbvar.reports.workbook.formulas import live_model
from cbvar.reports.workbook.front import write_front
from cbvar.reports.workbook.records import write_inputs, write_prices, write_scenarios
from cbvar.reports.workbook.studies import write_term_sheet, write_what_ifs


def workbook(decision: Decision) -> bytes:
    decision, output = printable(decision), io.BytesIO()
    live = live_model(decision)
    with xlsxwriter.Workbook(
        output, {"in_memory": True, "default_format_properties": FONT}
    ) as file:
        book = Book(file)
        # It is written last, since the sheet of its charts' points belongs at the end.
        front = book.sheet("Answer")
        write_what_ifs(book, decision.case)
        write_inputs(book, decision)
        write_term_sheet(book, decision.case)
        write_scenarios(book, live)
        write_prices(book, decision.case)
        write_front(book, front, decision, live)
    return output.getvalue()
