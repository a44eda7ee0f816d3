"""The vendors' rating tables, joined into orderable models."""
