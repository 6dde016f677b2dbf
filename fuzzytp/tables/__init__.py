"""Table files (CSV, TSV and xlsx) as people keep them, read into arrays."""
