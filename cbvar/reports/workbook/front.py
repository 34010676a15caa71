"""The first sheet: one printed page with the answer, the cells to change and the charts."""

from xlsxwriter.utility import xl_range

from cbvar.case.case import FIELDS
from cbvar.decision.contract import ContractDecision
from cbvar.decision.decide import Decision
from cbvar.reports.summary import summary
from cbvar.reports.workbook.cells import (
    HEADING,
    NOTE,
    QUIET,
    RIGHT,
    RULED,
    TITLE,
    Book,
    Cell,
    Look,
    Sheet,
)
from cbvar.reports.workbook.charts import Charts
from cbvar.reports.workbook.formulas import Live
from cbvar.words import reports as words
from cbvar.words.case import assumptions_in_words

_WIDTHS = (26, 12, 12, 12, 12, 12, 12)
_ROW = 15
_CHART_ROWS = 14
_LEAD: Look = {"bold": True, "bg_color": "#fdeeec"}
_CHECK: Look = {"bg_color": "#fdf5e3"}
_VERDICT: Look = {"bg_color": "#edf4fd"}
_CHANGEABLE: Look = {"bg_color": "#fffbcc", "font_color": "#0000ff"}
# Names of the first release, and the paper's name for the payoff that is certain.
_ALIASES = {"alpha": "risk_limit", "cash": "hold"}
_RANGES = {
    "alpha": (0, 1),
    "floor_multiple": (FIELDS["beta"].low, FIELDS["beta"].high),
    "required_multiple": (FIELDS["beta_required"].low, FIELDS["beta_required"].high),
    "weight": (0, 1),
    "keep": (0, 1),
    "convert": (0, 1),
}


def write_front(book: Book, sheet: Sheet, decision: Decision, live: Live) -> None:
    said, last = summary(decision), len(_WIDTHS) - 1
    sheet.lay_out(_WIDTHS)
    outdated: list[str] = []

    def say_of_the_saved_case(text: str, look: Look) -> None:
        if text:
            outdated.append(xl_range(sheet.row, 0, sheet.row, last))
            sheet.say(text, look)

    say_of_the_saved_case(said.headline, TITLE)
    sheet.say(said.subject, NOTE)
    sheet.span(0, last, _banner(live), {"bold": True, "font_color": "#b3261e", "shrink": True})
    sheet.skip(_ROW)
    say_of_the_saved_case(said.lead, _LEAD)
    say_of_the_saved_case(said.detail, {})
    sheet.say(said.caution and f"Caution: {said.caution}", _CHECK)
    say_of_the_saved_case(f"Verdict: {said.verdict}", _VERDICT)
    for warning in said.warnings:
        sheet.say(f"Check: {warning}", _CHECK)
    if isinstance(decision, ContractDecision):
        sheet.skip()
        _choices(sheet, said.choices)
        sheet.say(assumptions_in_words(decision), NOTE)
    say_of_the_saved_case(said.particulars, NOTE)
    sheet.skip()

    top = sheet.row
    places = _cells(sheet, live)
    while sheet.row < top + _CHART_ROWS:
        sheet.skip(_ROW)
    charts = Charts(book, sheet, decision)
    charts.curve(top, 3, sheet.row - top, places)
    sheet.skip()
    charts.prices(sheet.row, 0, _CHART_ROWS + 2)
    charts.payoffs(sheet.row, 3, _CHART_ROWS + 2)
    for _ in range(_CHART_ROWS + 2):
        sheet.skip(_ROW)
    sheet.say(said.caveats, NOTE | {"top": 1, "top_color": QUIET})

    struck = book.raw.add_format({"font_strikeout": True, "font_color": "#8c8c8c"})
    rule = {"type": "formula", "criteria": '=$A$3<>""', "format": struck}
    sheet.raw.conditional_format(outdated[0], rule | {"multi_range": " ".join(outdated)})
    sheet.raw.print_area(0, 0, sheet.row - 1, last)


def _banner(live: Live) -> Cell:
    """Empty until a cell differs from what was saved in the one to its right."""
    before, after = words.changed_banner(live.solves)
    result = "limit_met"
    if live.solves:
        result = 'IF(ISNUMBER(weight),"convert "&ROUND(100*weight,1)&"%",weight)'
    changed = [f"{name}<>saved_{name}" for name, cell in live.cells.items() if not cell.formula]
    if live.solves:  # Its formula can be typed over.
        changed.append("ABS(N(weight)-N(saved_weight))>1E-9")
    return Cell("", formula=f'=IF(OR({",".join(changed)}),"{before}"&{result}&"{after}","")')


def _choices(sheet: Sheet, table: list[list[str]]) -> None:
    first = sheet.row
    for at, (label, *amounts) in enumerate(table):
        look = RULED if at else HEADING
        sheet.put(sheet.row, 0, label, look)
        for choice, amount in enumerate(amounts):
            sheet.span(1 + 2 * choice, 2 + 2 * choice, amount, look | RIGHT)
        sheet.skip(_ROW)
    sheet.raw.ignore_errors({"number_stored_as_text": xl_range(first, 1, sheet.row, 6)})


def _cells(sheet: Sheet, live: Live) -> dict[str, int]:
    """Write the named cells, each beside its saved value, and give their rows."""
    sheet.raw.set_row(sheet.row, _ROW)
    sheet.add(["Change the yellow cells", "This sheet", "As saved"], HEADING, HEADING | RIGHT)
    places = {}
    for name, cell in live.cells.items():
        row = places[name] = sheet.row
        label = words.CELL_LABELS[name] + " (closed)" * (name in live.closed)
        plain = RULED | {"bold": name in ("weight", "keep", "convert", "cash_out")}
        number = plain | RIGHT | {"shrink": True}
        sheet.raw.set_row(row, _ROW)
        sheet.add(
            [label, cell, cell._replace(formula="")],
            plain | {"shrink": True},
            number if cell.formula else number | _CHANGEABLE,
            number | {"bold": False, "font_color": QUIET},
        )
        sheet.name_cell(name, row, 1)
        if name in _ALIASES:
            sheet.name_cell(_ALIASES[name], row, 1)
        if not cell.formula or name == "weight":
            sheet.name_cell(f"saved_{name}", row, 2)
        if not cell.formula:
            low, high = _RANGES.get(name, (1e-9, 1e18))
            rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
            message = f"Give a number from {low:g} to {high:g}."
            sheet.raw.data_validation(row, 1, row, 1, rule | {"error_message": message})
    return places
