"""A plain encoder of WebGraph's BV format, to make inputs with."""

import itertools


def gamma(value):
    bits = f"{value + 1:b}"
    return "0" * (len(bits) - 1) + bits


def zeta(value, k):
    level = ((value + 1).bit_length() - 1) // k
    least, width = 1 << level * k, level * k + k
    rest = value + 1 - least
    if rest < least:
        return "0" * level + "1" + (f"{rest:0{width - 1}b}" if width > 1 else "")
    return "0" * level + "1" + f"{rest + least:0{width}b}"


def natural(signed):
    return 2 * signed if signed >= 0 else -2 * signed - 1


def encode_node(node, lists, window, shortest, k):
    own = lists[node]
    bits = gamma(len(own))
    if own and window:
        shared = [0] + [len({*own} & {*lists[node - b]}) for b in range(1, min(window, node) + 1)]
        back = shared.index(max(shared))
        bits += "0" * back + "1"
        if back:
            model = lists[node - back]
            runs = [len(list(run)) for _, run in itertools.groupby(x in own for x in model)]
            blocks = ([] if model[0] in own else [0]) + runs[:-1]
            bits += gamma(len(blocks)) + "".join(gamma(b - (i > 0)) for i, b in enumerate(blocks))
            own = [target for target in own if target not in model]
    if own and shortest:
        runs = [
            [x for _, x in run]
            for _, run in itertools.groupby(enumerate(own), lambda p: p[1] - p[0])
        ]
        intervals = [run for run in runs if len(run) >= shortest]
        bits += gamma(len(intervals))
        for i, run in enumerate(intervals):
            bits += gamma(run[0] - intervals[i - 1][-1] - 2 if i else natural(run[0] - node))
            bits += gamma(len(run) - shortest)
        own = [target for run in runs if len(run) < shortest for target in run]
    for i, target in enumerate(own):
        bits += zeta(target - own[i - 1] - 1 if i else natural(target - node), k)
    return bits


def encode(lists, window=7, shortest=4, k=3):
    """The .graph and .properties of sorted successor lists."""
    bits = "".join(encode_node(node, lists, window, shortest, k) for node in range(len(lists)))
    bits += "0" * (-len(bits) % 8)
    properties = (
        f"nodes={len(lists)}\narcs={sum(map(len, lists))}\nwindowsize={window}\n"
        f"minintervallength={shortest}\nzetak={k}\ncompressionflags=\n"
    )
    return int(bits, 2).to_bytes(len(bits) // 8, "big"), properties
