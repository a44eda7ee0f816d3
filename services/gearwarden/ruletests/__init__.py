"""The tests that a rule pack carries in its tests.yaml."""
