"""Results as files to send on: the HTML report, and the Excel workbook."""
