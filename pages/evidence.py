"""Can I trust it?"""

import streamlit as st

from cbvar.case.settings import Model
from cbvar.charts import evidence as charts
from cbvar.decision.decide import decide
from cbvar.evidence import alternatives, bonds, past
from cbvar.evidence.promise import years_ahead
from cbvar.evidence.verdict import Verdict, verdict
from cbvar.formatting import count
from cbvar.ui import display, session, shell, widgets
from cbvar.ui.display import plain
from cbvar.ui.turns import ONE_AT_A_TIME
from cbvar.words import evidence as words
from cbvar.words.answer import answer
from cbvar.words.verdict import sentences

COLUMNS = (2, 3)


def headline(found: Verdict) -> None:
    with ONE_AT_A_TIME:
        said, (trust, change) = answer(found.decision), sentences(found)
    with st.container(border=True, key="verdict", gap="xsmall"):
        st.caption(plain(f"The verdict on “{said.headline}”"))
        st.markdown(f"**{plain(trust)}** {plain(change)}")
    with st.container(key="leads", gap="xsmall"):
        display.cautions(filter(None, [said.lead, said.caution]))


def other_stocks(found: Verdict) -> None:
    case, promise = found.decision.case, found.promise
    left, right = st.columns(COLUMNS, gap="large")
    left.subheader("On stocks like yours", anchor=False)
    left.markdown(plain(words.on_stocks(found)))
    if promise and found.stocks:
        left.caption(words.STOCKS_NOTE)
        chart = charts.record_chart(past.all_models(case, promise), found.scenarios, promise.chance)
        with right:
            display.chart(chart, "record", "How often each model's floors broke")


def real_bonds(found: Verdict) -> None:
    record = bonds.on_bonds(years_ahead(found.decision))
    left, right = st.columns(COLUMNS, gap="large")
    left.subheader("On real bonds", anchor=False)
    left.markdown(plain(words.on_bonds(found, record)))
    left.caption(words.BONDS_NOTE)
    with right:
        display.table(words.strategies(record))


def own_stock(found: Verdict) -> None:
    case, level = found.decision.case, past.tested_level(found.promise)
    left, right = st.columns(COLUMNS, gap="large")
    with left:
        st.subheader("On your own stock", anchor=False)
        with display.excuse():
            st.markdown(plain(words.own_stock(found, past.one_week_ahead(case, level))))
        with display.excuse():
            closes, test = past.one_horizon_ahead(case, level)
            wait = count(case.settings.horizon_periods, case.settings.frequency.unit)
            st.caption(words.picture_note(test, wait))
            with right:
                chart = charts.breaches_chart(closes, test, case.prices.currency)
                display.chart(chart, "breaches", "Past dates after which the level broke")
        widgets.field("horizon", width=180)


def other_answers(found: Verdict) -> None:
    left, right = st.columns(COLUMNS, gap="large")
    left.subheader("What would change the answer", anchor=False)
    with ONE_AT_A_TIME:
        left.markdown(plain(words.what_would_change(found)))
        others, problems = alternatives.other_models(found.decision.case)
    for problem in dict.fromkeys(map(str, problems)):
        left.caption(plain(problem))
    rows = [alternatives.alternative(found.decision), *others]
    if varied := found.sensitivity:
        at = rows.index(varied.middle) + 1
        rows[at:at] = [varied.calmer, varied.wilder, *found.credit]
    with right:
        display.chart(charts.alternatives_chart(rows), "alternatives", "The answer of each model")


shell.enter()
widgets.page_head("Evidence")
with display.guard():
    judged = verdict(decide(session.case()))
    headline(judged)
    other_stocks(judged)
    if session.case().settings.model is Model.CONTRACT:
        real_bonds(judged)
    own_stock(judged)
    other_answers(judged)
