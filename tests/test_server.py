"""Streamlit's own start-up and origin check, with the server and the network replaced."""

import socket

import pytest
import requests
from streamlit import config, net_util
from streamlit.web import bootstrap, cli
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

from cbvar.cli import server


@pytest.fixture
def seen(monkeypatch, tmp_path):
    """What a start and one visit from a foreign page would ask for, and how they would end."""
    seen = {"asked": []}

    def get(url, **options):
        seen["asked"].append(url)
        raise requests.ConnectionError

    def run(*arguments):
        bootstrap._print_url(is_running_hello=False)
        seen["at start"] = list(seen["asked"])
        seen["admitted"] = [
            _is_origin_allowed(f"http://{origin}", "localhost:8501")
            for origin in ("localhost:8501", "elsewhere.example")
        ]
        seen["usage"] = config.get_option("browser.gatherUsageStats")
        seen["email"] = config.get_option("server.showEmailPrompt")

    monkeypatch.setattr(bootstrap, "run", run)
    monkeypatch.setattr(requests, "get", get)
    monkeypatch.setattr(socket.socket, "connect", lambda _, address: seen["asked"].append(address))
    monkeypatch.setattr(net_util, "_internal_ip", "192.0.2.1")
    # Without its cache. Setting these also has them put back afterwards.
    monkeypatch.setattr(net_util, "get_external_ip", net_util.get_external_ip.__wrapped__)
    monkeypatch.setattr(config, "_config_options", None)
    monkeypatch.setattr(config, "_main_script_path", None)
    monkeypatch.setenv("STREAMLIT_SERVER_HEADLESS", "true")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return seen


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0", "::"])
def test_the_dashboard_asks_nobody_for_anything(seen, host, capsys):
    with pytest.raises(SystemExit, match="0"):
        server.serve(host, None, None)
    assert (seen["asked"], seen["usage"], seen["email"]) == ([], False, False)
    assert seen["admitted"] == [True, False]
    assert ("http://192.0.2.1:8501" in capsys.readouterr().out) == (host != "127.0.0.1")


@pytest.mark.parametrize(("host", "at_start"), [("127.0.0.1", False), ("0.0.0.0", True)])
def test_streamlit_run_looks_up_its_address_when_the_manual_says(seen, host, at_start):
    with pytest.raises(SystemExit, match="0"):
        cli.main(server.streamlit_arguments(host, None))
    assert bool(seen["at start"]) == at_start
    assert {url.split("//")[1] for url in seen["asked"]} == {"checkip.amazonaws.com"}
