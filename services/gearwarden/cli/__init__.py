"""The gearwarden command."""
