"""Results as Plotly figures, for the app, a notebook or a report."""
