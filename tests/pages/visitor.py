"""The app as AppTest drives it."""

import json

from streamlit.testing.v1 import AppTest

from tests.support import ROOT


class Visitor:
    def __init__(self, page="decide", case=None, **link):
        self.app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
        self.app.query_params.update(link)
        self.run()
        if case:
            self.app.session_state["case"] = case
        if case or page != "decide":
            self.open(page)

    def run(self):
        self.app.run()
        assert [(each.value, each.stack_trace) for each in self.app.exception] == []
        return self

    def open(self, page):
        self.app.switch_page(f"pages/{page}.py")
        return self.run()

    def widget(self, key):
        return next(each for each in self.app.main if getattr(each, "key", None) == key)

    def set(self, key, value):
        self.widget(key).set_value(value)
        return self.run()

    def click(self, key):
        self.app.button(key).click()
        return self.run()

    def upload(self, name, content, key="upload"):
        return self.set(key, (name, content, "application/octet-stream"))

    def unfold(self):
        self.app.session_state["model"] = True
        return self.run()

    def said(self, *kinds):
        kinds = kinds or ("markdown", "caption", "error", "warning", "info")
        return " ".join(each.value for kind in kinds for each in self.app.get(kind)).replace(
            "\\", ""
        )

    def component(self, name):
        protos = (each.proto for each in self.app.get("bidi_component"))
        return json.loads(next(p.json for p in protos if p.component_name == f"cbvar_{name}"))

    @property
    def case(self):
        return self.app.session_state["case"]

    @property
    def headline(self):
        return self.component("answer")["answer"][0]

    @property
    def charts(self):
        return len(self.app.get("plotly_chart"))
