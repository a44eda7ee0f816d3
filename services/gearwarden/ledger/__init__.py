"""What an axis has lived through: life used, shocks, warranty and alerts."""
