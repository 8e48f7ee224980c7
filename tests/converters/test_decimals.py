"""Decimals are rounded exactly as Python rounds them."""

import random

import numpy as np

from extsearch_converters.blocks import Texts


def test_decimals_match_python():
    chance, words = random.Random(0), ["0", "-0.0", ".5", "5.", "+1e2", "1E-27", "1e-28", "9" * 20]
    for _ in range(20_000):
        digits = str(chance.randrange(10 ** chance.randint(1, 21))).zfill(chance.randrange(24))
        point, exponent = chance.randint(0, len(digits)), f"e{chance.randint(-30, 30):+03}"
        words.append(f"{digits[:point]}.{digits[point:]}" + chance.choice(["", exponent]))
        words.append(repr(-(chance.random() ** 9)))
        halfway = (2 * chance.randrange(2**52, 2**53) + 1) * 5 ** (places := chance.randrange(4))
        words.append(f"{halfway + chance.choice([-1, 0, 1])}e-{places}")
    values, _ = Texts.of(words).decimals()
    assert values.tobytes() == np.array([float(word) for word in words]).tobytes()
