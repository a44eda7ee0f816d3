"""The Faust worker that turns telemetry into ledgers and alerts."""
