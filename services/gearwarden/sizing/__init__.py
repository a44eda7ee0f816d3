"""Judging one model, or the whole catalog, against a duty."""
