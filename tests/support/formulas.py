"""Random formulas over the names a, b and c, and values for them."""

import numpy as np

SHAPES = [
    *(
        f"({{}} {sign} {{}})"
        for sign in ["+", "-", "*", "/", "**", "<", "<=", ">", ">=", "==", "!=", "and", "or"]
    ),
    *(f"{name}({{}})" for name in ("abs", "sqrt", "log", "exp", "given")),
    *(f"{name}({{}}, {{}})" for name in ("min", "max", "default")),
    *("(-{})", "(not {})", "({} if {} else {})"),
]
ODD = [0, 0, 1, -1, 2, np.nan, np.nan, np.inf, -np.inf, 1e200]


def formula(random, depth):
    if not depth or random.random() < 0.2:
        return random.choice(["a", "b", "c", "a", "b", "0", "1", "2.5"])
    return random.choice(SHAPES).format(*(formula(random, depth - 1) for _ in range(3)))


def points(random):
    few = [random.choice(ODD) if random.random() < 0.25 else random.normal(1, 2) for _ in range(3)]
    return random.choice(few[: random.integers(1, 4)], 60).astype(float)
