"""Kafka: the clients, the topics and the dead letters."""
