"""One visitor, without a browser: Streamlit's own messages over a websocket."""

import json
import time
from typing import Any, NamedTuple

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol


class Run(NamedTuple):
    seconds: float
    received: bytes
    errors: list[str]
    elements: list[Any]

    def widget(self, key: str) -> Any:
        return next(each for each in self.elements if getattr(each, "id", "").endswith(f"-{key}"))


def visit(url: str) -> ClientConnection:
    address = url.replace("http", "ws", 1) + "/_stcore/stream"
    return connect(address, subprotocols=[Subprotocol("streamlit")], max_size=None, proxy=None)


def run_page(
    connection: ClientConnection, page: str, query: str = "", widgets: tuple[WidgetState, ...] = ()
) -> Run:
    request = BackMsg()
    request.rerun_script.page_name = page
    request.rerun_script.query_string = query
    request.rerun_script.widget_states.widgets.extend(widgets)
    start = time.perf_counter()
    connection.send(request.SerializeToString())
    parts, errors, elements = [], [], []
    while True:
        data = connection.recv(timeout=120, decode=False)
        parts.append(data)
        message = ForwardMsg.FromString(data)
        element = message.delta.new_element
        if kind := element.WhichOneof("type"):
            elements.append(getattr(element, kind))
        if kind == "exception":
            errors.append(element.exception.message)
        if kind == "alert" and element.alert.format == element.alert.ERROR:
            errors.append(element.alert.body)
        ended = message.WhichOneof("type") == "script_finished"
        if ended and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            return Run(time.perf_counter() - start, b"".join(parts), errors, elements)


def slider_edit(run: Run, **values: float) -> WidgetState:
    edit = {"edit": {"token": str(time.perf_counter_ns()), "values": values}}
    return WidgetState(id=run.widget("live").id, json_value=json.dumps(edit))
