"""Self-contained HTML pages: what the report and the study share."""
