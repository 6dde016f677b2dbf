"""From YAML, dicts and table files to a frozen, valid Scenario."""
