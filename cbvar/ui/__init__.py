"""The parts of the dashboard. Only this package, app.py and the pages import Streamlit."""
