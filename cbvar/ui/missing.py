"""In place of an answer, while a case's prices are not on the server."""

import streamlit as st

from cbvar.case.presets import PAPER_SOURCE, example_case
from cbvar.ui import display, reading, session, yahoo


def notice(lacking: session.Missing, with_upload: bool) -> None:
    """Prices and bond has its own place to upload."""
    st.warning(
        display.plain(
            f"{lacking.why} There is no answer without them. Load them below: the bond and the "
            "settings are kept, with any changes that you make meanwhile."
        )
    )
    if with_upload:
        reading.upload_box()
        reading.questions_and_overrides()
    with st.container(horizontal=True, vertical_alignment="center"):
        if lacking.source == PAPER_SOURCE:
            yahoo.paper_button("fetch:paper")
        if with_upload:
            st.page_link("pages/prices.py", label="See the terms, or paste or fetch the prices")
        st.button(
            "Open the example instead",
            "stop-waiting",
            on_click=session.replace,
            args=(example_case(),),
        )
