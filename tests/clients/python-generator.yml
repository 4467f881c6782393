# The generator knows only a few content types.
content_type_overrides:
  application/openmetrics-text: text/plain
  application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: application/octet-stream
  application/vnd.apache.parquet: application/octet-stream
