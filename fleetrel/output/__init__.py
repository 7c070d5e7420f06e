"""From results to tables, charts, workbooks and reports."""
