"""Reading recorded telemetry from files."""
