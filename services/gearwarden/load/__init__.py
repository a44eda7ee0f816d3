"""Duty cycles and telemetry samples, and the load summary that both reduce to."""
