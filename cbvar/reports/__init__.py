"""Results as bytes: CSV, an Excel workbook and an HTML report."""
