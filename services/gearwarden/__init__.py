"""Select precision reducers by their vendors' rules, and watch them by the same rules."""
