"""Kernels: sums of determinants modulo a prime below 2³¹, kept as fractions to avoid inverses."""

import numpy as np

from qglib._checks import Integers
from qglib._jit import inline, kernel


@inline
def _mod(x: int, p: int) -> int:
    """x modulo p, for 0 ≤ x < 2⁵⁰p. A quotient in floating point is fast, and at most 1 off."""
    rest = x - int(x * (1 / p)) * p
    return rest + p * (rest < 0) - p * (rest >= p)


@inline
def _power(x: int, exponent: int, p: int) -> int:
    result = 1
    while exponent:
        if exponent & 1:
            result = _mod(result * x, p)
        x, exponent = _mod(x * x, p), exponent >> 1
    return result


@kernel
def determinant(a: Integers, size: int, p: int) -> tuple[int, int]:
    """Numerator and denominator of det a[:size, :size], whose entries lie in [0, p). Destroys a."""
    top = bottom = 1
    for k in range(size):
        row = k
        while row < size and a[row, k] == 0:
            row += 1
        if row == size:
            return 0, 1
        if row != k:
            top = p - top
            for j in range(k, size):
                a[k, j], a[row, j] = a[row, j], a[k, j]
        pivot = a[k, k]
        top = _mod(top * pivot, p)
        for i in range(k + 1, size):
            if a[i, k]:
                factor, bottom = p - a[i, k], _mod(bottom * pivot, p)
                for j in range(k + 1, size):
                    a[i, j] = _mod(a[i, j] * pivot + factor * a[k, j], p)
    return top, bottom


@kernel
def orientation_sum(
    bundles: Integers, half: Integers, ways: Integers, prefix: Integers, p: int
) -> tuple[int, int]:
    """Sum the spanning trees of the Eulerian orientations that begin with `prefix`.

    A row of `bundles` is (u, v, number of edges); a choice is how many of them run from u to v,
    which can be made in ways[bundle, choice] ways. `half` is each vertex's degree over 2.
    """
    size, last = len(half) - 1, len(bundles) - 1
    out, into = half.copy(), half.copy()  # how many edges each vertex can still send and receive
    choice, a = np.full(last + 1, -1), np.empty((size + 1, size + 1), np.int64)
    top, bottom, depth = 0, 1, 0
    while depth >= 0:
        u, v, many = bundles[depth, 0], bundles[depth, 1], bundles[depth, 2]
        c = choice[depth]
        if c >= 0:
            out[u], into[v] = out[u] + c, into[v] + c
            out[v], into[u] = out[v] + many - c, into[u] + many - c
        c, most = max(c + 1, many - min(out[v], into[u])), min(many, out[u], into[v])
        if depth < len(prefix):
            c, most = max(c, prefix[depth]), min(most, prefix[depth])
        if c > most:
            choice[depth], depth = -1, depth - 1
            continue
        choice[depth] = c
        out[u], into[v] = out[u] - c, into[v] - c
        out[v], into[u] = out[v] - many + c, into[u] - many + c
        if depth < last:
            depth += 1
            continue
        weight = 1
        for i in range(size):
            for j in range(size):
                a[i, j] = half[i] * (i == j)
        for b in range(last + 1):
            u, v, c, rest = bundles[b, 0], bundles[b, 1], choice[b], bundles[b, 2] - choice[b]
            a[u, v], a[v, u] = (p - c) * (c > 0), (p - rest) * (rest > 0)
            if c and rest:
                weight = _mod(weight * ways[b, c], p)
        x, y = determinant(a, size, p)
        top, bottom = _mod(top * y + _mod(x * weight, p) * bottom, p), _mod(bottom * y, p)
    return top, bottom


@kernel
def root_sum(
    links: Integers, kind: Integers, values: Integers, steps: int, tables: Integers, p: int
) -> tuple[int, int]:
    """Sum the generating function of `qglib.euler.roots` over `steps` multisets from `values` on.

    Vertex v has the twin class kind[v] and the root of unity ω^values[v]; values ascend within
    a class. links[c, c'] is the number of edges between two vertices of those classes.
    tables[0] holds x + y, tables[1] x/(x + y), and tables[2, c] holds x^(-d/2) for the class c.
    """
    size, order = len(kind), tables.shape[2]
    first, many = np.empty(size, np.int64), np.empty(size, np.int64)
    a = np.empty((size, size), np.int64)
    top, bottom = 0, 1
    for _ in range(steps):
        groups = 0  # vertices of one class with one value
        for v in range(size):
            if v == 0 or kind[v] != kind[v - 1] or values[v] != values[v - 1]:
                first[groups], many[groups] = v, 0
                groups += 1
            many[groups - 1] += 1
        # Rotating all values changes nothing. Keep those with 0 commonest in the first class.
        ties, keep = 0, values[0] == 0
        for g in range(groups):
            if kind[first[g]] == 0:
                ties, keep = ties + (many[g] == many[0]), keep and many[g] <= many[0]
        if keep:
            x, y = 1, ties
            for g in range(groups):
                c, i, total = kind[first[g]], values[first[g]], 0
                each = tables[2, c, i]
                for h in range(groups):
                    edges, j = links[c, kind[first[h]]], values[first[h]]
                    arc = _mod(tables[1, i, j] * (edges * many[h]), p)
                    a[g, h], total = p - arc if arc else 0, total + arc
                    if h < g:
                        each = _mod(each * _power(tables[0, i, j], edges * many[h], p), p)
                total = _mod(total, p)
                a[g, g] = _mod(a[g, g] + total, p)
                a[g, 0] = _mod(a[g, 0] + 1, p)  # moves the Laplacian's eigenvalue 0 to 1
                inside = links[c, c] * many[g] * (many[g] - 1) // 2
                x = _mod(_mod(x * _power(each, many[g], p), p) * _power(total, many[g] - 1, p), p)
                x = _mod(x * _power(tables[0, i, i], inside, p), p)
                for factor in range(2, many[g] + 1):
                    y = _mod(y * factor, p)
            d, e = determinant(a, groups, p)
            x, y = _mod(x * d, p), _mod(y * e, p)
            top, bottom = _mod(top * y + x * bottom, p), _mod(bottom * y, p)
        v = size - 1
        while v > 0 and values[v] == order - 1:
            v -= 1
        values[v] += 1
        for w in range(v + 1, size):
            values[w] = values[v] * (kind[w] == kind[v])
    return top, bottom
