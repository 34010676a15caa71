"""The dashboard: streamlit run app.py"""

from cbvar.ui import shell

shell.run_app()
