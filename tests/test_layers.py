"""Imports point down the layers of docs/code.md, and the public surface is what it was."""

import ast
import subprocess
import sys

import cbvar
from tests.support import ROOT

LAYERS = [
    {"errors", "formatting", "typed", "fields", "storage"},
    {"solver"},
    {"prices", "scenarios", "bond"},
    {"case"},
    {"decision"},
    {"whatif", "evidence", "lesson"},
    {"words"},
    {"charts", "reports", "notebook", "__init__", "__version__"},
    {"ui"},
    {"cli", "__main__"},
]
LEVELS = {name: level for level, names in enumerate(LAYERS) for name in names}
# The lowest layer that may import each library. The command line only starts Streamlit's server.
LIBRARIES = {
    library: LEVELS[layer]
    for library, layer in (
        ("pandas", "prices"),
        ("yfinance", "prices"),
        ("plotly", "charts"),
        ("streamlit", "ui"),
        ("click", "cli"),
    )
}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_point_down():
    upward = []
    for file in (ROOT / "cbvar").rglob("*.py"):
        level = LEVELS[file.relative_to(ROOT / "cbvar").parts[0].removesuffix(".py")]
        for parts in imports(file):
            needed = LEVELS[parts[1]] if parts[0] == "cbvar" else LIBRARIES.get(parts[0], 0)
            if needed > level:
                upward.append(f"{file.name} imports {'.'.join(parts)}")
    assert upward == []


def test_pages_hold_no_finance():
    used = {parts[0] for file in (ROOT / "pages").glob("*.py") for parts in imports(file)}
    assert used == {"cbvar", "contextlib", "streamlit"}


def test_importing_cbvar_loads_nothing_heavy():
    code = "import sys, cbvar; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "cbvar" in loaded
    assert not {"streamlit", "plotly", "scipy", "yfinance"} & set(loaded)


def test_the_public_names():
    assert set(cbvar.__all__) == {
        *("maximize_return", "minimize_risk", "sweep", "Solution", "read_prices"),
        *("Bond", "Call", "Put", "backtest", "holding_value", "InputError", "AmbiguityError"),
        *("Case", "load_case", "save_case", "decide", "plot", "allocate", "replay"),
        *("SoftCall", "SoftPut", "PutSeries", "Refix", "Revision", "Called"),
        "what_if",
    }
