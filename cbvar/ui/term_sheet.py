"""Under the form: what the terms come to."""

import pandas as pd
import streamlit as st

from cbvar.case.case import Case
from cbvar.case.uses import issuers_habits
from cbvar.decision.term_sheet import TermSheet, term_sheet
from cbvar.ui import display, widgets
from cbvar.words.parts import NOT_MODELLED
from cbvar.words.term_sheet import figures, schedule_rows, standing_in_words

_ROWS_IN_VIEW = 11


def show(case: Case) -> None:
    left, right = st.columns((3, 2), gap="large")
    with left:
        with display.guard():
            sheet = term_sheet(case)
            _figures(sheet, case)
            with right:
                _schedule(sheet, case)
        assumptions = ("rate", "spread", "volatility", "dividend_yield", *issuers_habits(case))
        widgets.row(*assumptions, columns=3 if assumptions[4:] else 4)
        st.caption(NOT_MODELLED)


def _figures(sheet: TermSheet, case: Case) -> None:
    with st.container(horizontal=True, key="figures"):
        for each in figures(sheet, case):
            with st.container(gap=None, width=165):
                st.metric(each.label, each.value, help=display.plain(each.meaning))
                st.caption(display.plain(each.note))
    if lines := standing_in_words(sheet, case):
        st.markdown("\n".join(f"- {display.plain(line)}" for line in lines))


def _schedule(sheet: TermSheet, case: Case) -> None:
    if not sheet.schedule:
        st.caption("The schedule of payments needs a maturity date.")
        return
    heading, *rows = schedule_rows(sheet, case)
    table = pd.DataFrame(rows, columns=heading)
    # What is still to come goes first.
    past = table[heading[0]] < str(case.as_of)
    table.loc[past, heading[1]] += " (past)"
    st.dataframe(
        pd.concat([table[~past], table[past]]),
        hide_index=True,
        row_height=28,
        height="content" if len(rows) <= _ROWS_IN_VIEW else 36 + 28 * _ROWS_IN_VIEW + 14,
        column_config={name: st.column_config.Column(alignment="right") for name in heading[2:]},
    )
