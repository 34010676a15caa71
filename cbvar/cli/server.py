"""Starting the dashboard, from a checkout or from an installed wheel."""

import ipaddress
import os
from pathlib import Path

from cbvar.case.presets import PREPARED_CASE_VARIABLE


def app_script() -> Path:
    package = Path(__file__).resolve().parents[1]
    checkout = package.parent / "app.py"
    installed = package / "_app" / "app.py"
    return installed if installed.exists() else checkout


def streamlit_arguments(host: str, port: int | None) -> list[str]:
    arguments = ["run", str(app_script()), f"--server.address={host}"]
    if port is not None:
        arguments.append(f"--server.port={port}")
    if (
        host not in ("127.0.0.1", "localhost")
        and "STREAMLIT_SERVER_ALLOWED_HOSTS" not in os.environ
    ):
        # The shipped list admits only loopback names, against DNS rebinding.
        arguments.append(f"--server.allowedHosts={'*' if _is_every_address(host) else host}")
    return arguments


def serve(host: str, port: int | None, case: str | None) -> None:
    from streamlit import net_util
    from streamlit.web import cli

    # Streamlit asks checkip.amazonaws.com for this machine's public address, to print it and to
    # check a websocket's origin. No setting stops that, and both uses do without an answer.
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    if case is not None:
        os.environ[PREPARED_CASE_VARIABLE] = str(Path(case).resolve())
    cli.main(streamlit_arguments(host, port), prog_name="streamlit")


def _is_every_address(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_unspecified
    except ValueError:
        return False
