"""The `fleetrel` command: parse, call, show."""
