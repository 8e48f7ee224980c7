"""Numbers are read exactly as Python reads them."""

import random

import numpy as np
import pytest

from extsearch_converters._texts import Spelling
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


def test_integers_of_every_length_match_python():
    chance = random.Random(0)
    numbers = [chance.randrange(-(10**digits), 10**digits) for digits in [*range(1, 34)] * 40]
    for limit in (2**63, 2**64, 2**65, *(10**digits for digits in range(34))):
        numbers += [sign * limit + step for sign in (-1, 1) for step in (-1, 0, 1)]
    values, is_integer = Texts.of([*map(str, numbers)]).integers()
    assert is_integer.tolist() == [-(2**63) <= number < 2**63 for number in numbers]
    assert values[is_integer].tolist() == [n for n in numbers if -(2**63) <= n < 2**63]


@pytest.mark.parametrize("stray", "/:x\0\xb9")
def test_a_stray_character_among_many_digits_is_no_number(stray):
    digits = "123456789012345678"
    texts = Texts.of([digits[:at] + stray + digits[at + 1 :] for at in range(len(digits))])
    assert not texts.integers()[1].any()
    assert (texts.decimals()[1] == Spelling.NOT_A_NUMBER).all()
