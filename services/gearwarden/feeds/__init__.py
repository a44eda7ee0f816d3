"""Delivery of alerts from the outbox to their consumers."""
