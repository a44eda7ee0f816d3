"""Rule packs: their schema, their formulas, and the decisions drawn from their checks."""
