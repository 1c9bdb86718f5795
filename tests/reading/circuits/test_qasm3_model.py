"""The interpreter against a second implementation, on random programs.

That one works on strings of bits, as the specification describes them. Each piece of a program is
drawn as its text together with a function that runs it.
"""

import math
import random

import numpy as np
import pytest

WIDTH = 4
NAMES = {"bit": "ab", "uint": "uv", "angle": "cd"}


def bits(number, width=WIDTH):
    return format(number % 2**width, f"0{width}b")


def bitwise(table):
    return lambda x, y: "".join(table[int(p + q, 2)] for p, q in zip(x, y, strict=True))


def modular(function):
    return lambda x, y: bits(function(int(x, 2), int(y, 2)))


BITWISE = {"&": bitwise("0001"), "|": bitwise("0111"), "^": bitwise("0110")}
SUMS = {"+": modular(int.__add__), "-": modular(int.__sub__)}
MOVES = {
    "({} << {})": lambda x, k: x[k:] + "0" * k,
    "({} >> {})": lambda x, k: "0" * k + x[: WIDTH - k],
    "rotl({}, {})": lambda x, k: x[k:] + x[:k],
    "rotr({}, {})": lambda x, k: x[WIDTH - k :] + x[: WIDTH - k],
}


def expression(rng, kind, depth):
    if not depth:
        name = rng.choice(NAMES[kind])
        return name, lambda env: env[name]
    (left, f), (right, g) = (expression(rng, kind, rng.randrange(depth)) for _ in range(2))
    k, way = rng.randrange(1, WIDTH), rng.randrange(5)
    other, h = expression(rng, "uint" if kind == "bit" else "bit", depth - 1)
    if way == 0:
        return f"{kind}[{WIDTH}]({other})", h
    if kind == "angle":
        sign = rng.choice("+-")
        return [
            (f"({left} {sign} {right})", lambda env: SUMS[sign](f(env), g(env))),
            (f"({left} / {k})", lambda env: bits(int(f(env), 2) // k)),
            (f"({k} * -{left})", lambda env: bits(-k * int(f(env), 2))),
            # A coarser angle, whose ties go to the even step, is padded to meet a finer one.
            (
                f"(angle[2]({left}) + {right})",
                lambda env: SUMS["+"](bits(round(int(f(env), 2) / 4), 2) + "00", g(env)),
            ),
        ][way - 1]
    sign, move = rng.choice("&|^"), rng.choice(list(MOVES))
    return [
        (f"({left} {sign} {right})", lambda env: BITWISE[sign](f(env), g(env))),
        (f"~({left} {sign} {right})", lambda env: bits(~int(BITWISE[sign](f(env), g(env)), 2))),
        (move.format(left, k), lambda env: MOVES[move](f(env), k)),
        (f"~({left} >> {k})", lambda env: bits(~(int(f(env), 2) >> k))),
    ][way - 1]


def turn(env, angle):
    """rx(angle), and then the t that keeps such turns from commuting."""
    cos, sin = math.cos(angle / 2), -1j * math.sin(angle / 2)
    env["state"] = np.diag([1, 1j**0.5]) @ np.array([[cos, sin], [sin, cos]]) @ env["state"]


def simple_statement(rng):
    kind, way, k = rng.choice(list(NAMES)), rng.randrange(6), rng.randrange(3)
    (text, f), name = expression(rng, kind, 3), rng.choice(NAMES[kind])
    sign, operation = rng.choice([*(SUMS if kind == "angle" else BITWISE).items()])

    def change_slice(env):
        env["list"][k + 1] = (env["list"][k] + env["list"][k + 1] + 1) % 16
        turn(env, env["list"][k + 1])

    if kind == "angle":
        shown = f"g({text}) q[0];", lambda env: turn(env, int(f(env), 2) * math.tau / 2**WIDTH)
    else:
        shown = (
            f"g(uint({text}) + popcount({text})) q[0];",
            lambda env: turn(env, int(f(env), 2) + f(env).count("1")),
        )
    return [
        (f"{name} = {text};", lambda env: env.update({name: f(env)})),
        (f"{name} {sign}= {text};", lambda env: env.update({name: operation(env[name], f(env))})),
        (f"g(0.{k + 1}) q[0];", lambda env: turn(env, (k + 1) / 10)),
        (f"{{ add(w[{k}:{k + 1}]); g(w[{k + 1}]) q[0]; }}", change_slice),
        shown,
        shown,
    ][way]


def statement(rng, depth):
    if not depth or rng.random() < 0.5:
        return simple_statement(rng)
    (body, f), (other, g) = block(rng, depth - 1), block(rng, depth - 1)
    (test, h), k, gap = expression(rng, "bit", 2), rng.randrange(WIDTH), rng.choice(" \n")

    def repeated(times):
        return lambda env: [f(env) for _ in range(times)]

    return rng.choice(
        [
            (f"for int i in {{{gap}3, 1{gap}}}{gap}{body}", repeated(2)),
            (f"for uint i in [{k}:-2:0]{gap}{body}", repeated(k // 2 + 1)),
            (
                f"if (({test})[{k}]) {{{gap}{body}{gap}}} else{gap}{other}",
                lambda env: (f if h(env)[-1 - k] == "1" else g)(env),
            ),
        ]
    )


def block(rng, depth, count=None):
    parts = [statement(rng, depth) for _ in range(count or rng.randrange(1, 3))]
    text = "\n".join(text for text, _ in parts)
    return text if count or len(parts) == 1 else f"{{\n{text}\n}}", lambda env: [
        run(env) for _, run in parts
    ]


@pytest.mark.parametrize("seed", range(40))
def test_random_programs(seed, read):
    rng = random.Random(seed)
    env = {name: bits(rng.randrange(16)) for name in "abuvcd"}
    head = f"""OPENQASM 3.0;
        include "stdgates.inc";
        qubit[1] q;
        gate g(x) r {{ rx(x) r; t r; }}
        def add(mutable array[uint[4], #dim = 1] part) {{ part[1] += part[0] + 1; }}
        array[uint[4], 4] w = {{1, 2, 3, 4}};
        bit[4] a = "{env["a"]}"; bit[4] b = "{env["b"]}";
        uint[4] u = 0b{env["u"]}; uint[4] v = 0b{env["v"]};
        angle[4] c = pi / 8 * 0b{env["c"]}; angle[4] d = pi / 8 * 0b{env["d"]};
    """
    env |= {"state": np.array([1, 0]), "list": [1, 2, 3, 4]}
    text, run = block(rng, 2, count=8)
    run(env)
    assert read(head + text) == pytest.approx(env["state"]), text
