"""Kernels: sums of determinants modulo a prime below 2³¹, kept as fractions to avoid inverses."""

from typing import NamedTuple

import numpy as np

from qglib._support.checks import Integers
from qglib._support.jit import inline, kernel

Quotient = tuple[int, int]  # a numerator and a denominator, modulo the prime


class RootTables(NamedTuple):
    """Functions of the roots of unity x and y modulo a prime, by their exponents."""

    sums: Integers  # x + y
    shares: Integers  # x/(x + y)
    inverse_powers: Integers  # x^(-d/2), by twin class and then x


@inline
def _mod(x: int, prime: int) -> int:
    """x modulo prime, for 0 ≤ x < 2⁵⁰ prime. A floating quotient is fast, and at most 1 off."""
    rest = x - int(x * (1 / prime)) * prime
    return rest + prime * (rest < 0) - prime * (rest >= prime)


@inline
def _power(x: int, exponent: int, prime: int) -> int:
    result = 1
    while exponent:
        if exponent & 1:
            result = _mod(result * x, prime)
        x = _mod(x * x, prime)
        exponent >>= 1
    return result


@inline
def _add(first: Quotient, second: Quotient, prime: int) -> Quotient:
    top = _mod(first[0] * second[1] + second[0] * first[1], prime)
    return top, _mod(first[1] * second[1], prime)


@kernel
def determinant(matrix: Integers, size: int, prime: int) -> Quotient:
    """det matrix[:size, :size], whose entries lie in [0, prime). It destroys the matrix.

    It counts the spanning trees in the BEST theorem of §5.3. The plain version is that section's
    `scipy.linalg.det`, and tests/test_euler.py compares the cycles with a search for them all.
    """
    top = bottom = 1
    for step in range(size):
        row = step
        while row < size and matrix[row, step] == 0:
            row += 1
        if row == size:
            return 0, 1
        if row != step:
            top = prime - top
            for j in range(step, size):
                matrix[step, j], matrix[row, j] = matrix[row, j], matrix[step, j]
        pivot = matrix[step, step]
        top = _mod(top * pivot, prime)
        for i in range(step + 1, size):
            if matrix[i, step]:
                factor = prime - matrix[i, step]
                bottom = _mod(bottom * pivot, prime)
                for j in range(step + 1, size):
                    matrix[i, j] = _mod(matrix[i, j] * pivot + factor * matrix[step, j], prime)
    return top, bottom


@inline
def _direct(can_send: Integers, can_receive: Integers, u: int, v: int, edges: int) -> None:
    """Point `edges` more edges from u to v. A negative number takes them back."""
    can_send[u] -= edges
    can_receive[v] -= edges


@inline
def _fill_laplacian(
    bundles: Integers, half: Integers, choice: Integers, laplacian: Integers, prime: int
) -> None:
    for i in range(len(half) - 1):
        for j in range(len(half) - 1):
            laplacian[i, j] = half[i] * (i == j)
    for bundle in range(len(bundles)):
        u = bundles[bundle, 0]
        v = bundles[bundle, 1]
        forward = choice[bundle]
        backward = bundles[bundle, 2] - forward
        laplacian[u, v] = (prime - forward) * (forward > 0)
        laplacian[v, u] = (prime - backward) * (backward > 0)


@kernel
def orientation_sum(
    bundles: Integers, half: Integers, ways: Integers, prefix: Integers, prime: int
) -> Quotient:
    """Sum the spanning trees of the Eulerian orientations that begin with `prefix`.

    A row of `bundles` is (u, v, number of edges); a choice is how many of them run from u to v,
    which can be made in ways[bundle, choice] ways. `half` is each vertex's degree over 2.

    This is the BEST theorem on each orientation, as the plain loop in §5.3 applies it. The test
    against brute force in tests/test_euler.py tries it as the method "best".
    """
    can_send = half.copy()
    can_receive = half.copy()
    choice = np.full(len(bundles), -1)
    laplacian = np.empty((len(half), len(half)), np.int64)
    total = (0, 1)
    depth = 0
    while depth >= 0:
        u = bundles[depth, 0]
        v = bundles[depth, 1]
        edges = bundles[depth, 2]
        if choice[depth] >= 0:
            _direct(can_send, can_receive, u, v, -choice[depth])
            _direct(can_send, can_receive, v, u, choice[depth] - edges)
        least = max(choice[depth] + 1, edges - min(can_send[v], can_receive[u]))
        most = min(edges, can_send[u], can_receive[v])
        if depth < len(prefix):
            least = max(least, prefix[depth])
            most = min(most, prefix[depth])
        if least > most:
            choice[depth] = -1
            depth -= 1
            continue
        choice[depth] = least
        _direct(can_send, can_receive, u, v, least)
        _direct(can_send, can_receive, v, u, edges - least)
        if depth < len(bundles) - 1:
            depth += 1
            continue
        _fill_laplacian(bundles, half, choice, laplacian, prime)
        top, bottom = determinant(laplacian, len(half) - 1, prime)
        for bundle in range(len(bundles)):
            if ways[bundle, choice[bundle]] != 1:
                top = _mod(top * ways[bundle, choice[bundle]], prime)
        total = _add(total, (top, bottom), prime)
    return total


class _Groups(NamedTuple):
    """The sets of vertices that share a twin class and a root of unity."""

    twin_class: Integers
    value: Integers
    size: Integers


@inline
def _find_groups(twin_class: Integers, values: Integers, groups: _Groups) -> int:
    """Fill in `groups`, and return their number."""
    count = 0
    for v in range(len(values)):
        if v == 0 or twin_class[v] != twin_class[v - 1] or values[v] != values[v - 1]:
            groups.twin_class[count] = twin_class[v]
            groups.value[count] = values[v]
            groups.size[count] = 0
            count += 1
        groups.size[count - 1] += 1
    return count


@inline
def _kept_rotations(groups: _Groups, count: int) -> int:
    """How many rotations of these values are kept, or 0 if this one is not.

    Rotating all values changes nothing. Those are kept that have 0 commonest in the first class.
    """
    ties = 0
    for group in range(count):
        if groups.twin_class[group] == 0:
            if groups.size[group] > groups.size[0]:
                return 0
            ties += groups.size[group] == groups.size[0]
    return ties if groups.value[0] == 0 else 0


@inline
def _fill_group_row(
    links: Integers,
    groups: _Groups,
    count: int,
    group: int,
    tables: RootTables,
    laplacian: Integers,
    prime: int,
) -> int:
    """Fill in one row of the Laplacian on the groups. Return the weight of all arcs from a member.

    The Laplacian on the vertices has the eigenvalues of this small one, and for each group that
    weight, size - 1 times. Their product without the one eigenvalue 0 counts the rooted trees.
    Every row sums to 0, so adding 1 to its first entry moves just that eigenvalue to 1.
    """
    outflow = 0
    for other in range(count):
        edges = links[groups.twin_class[group], groups.twin_class[other]] * groups.size[other]
        arc = _mod(tables.shares[groups.value[group], groups.value[other]] * edges, prime)
        laplacian[group, other] = prime - arc if arc else 0
        outflow += arc
    outflow = _mod(outflow, prime)
    laplacian[group, group] = _mod(laplacian[group, group] + outflow, prime)
    laplacian[group, 0] = _mod(laplacian[group, 0] + 1, prime)
    return outflow


@inline
def _group_weight(
    links: Integers, groups: _Groups, group: int, tables: RootTables, prime: int
) -> int:
    """A group's share of ∏ x_v^(-d_v/2) ∏ (x_u + x_v).

    It takes its own vertices, the edges among them, and those to earlier groups. So each vertex and
    each edge belongs to just one group.
    """
    own_class = groups.twin_class[group]
    value = groups.value[group]
    size = groups.size[group]
    per_vertex = tables.inverse_powers[own_class, value]
    for earlier in range(group):
        edges = links[own_class, groups.twin_class[earlier]] * groups.size[earlier]
        across = _power(tables.sums[value, groups.value[earlier]], edges, prime)
        per_vertex = _mod(per_vertex * across, prime)
    inner_edges = links[own_class, own_class] * size * (size - 1) // 2
    within = _power(tables.sums[value, value], inner_edges, prime)
    return _mod(_power(per_vertex, size, prime) * within, prime)


@inline
def _next_multiset(twin_class: Integers, values: Integers, order: int) -> None:
    last = len(values) - 1
    while last > 0 and values[last] == order - 1:
        last -= 1
    values[last] += 1
    for later in range(last + 1, len(values)):
        values[later] = values[last] * (twin_class[later] == twin_class[last])


@kernel
def root_sum(
    links: Integers,
    twin_class: Integers,
    values: Integers,
    steps: int,
    tables: RootTables,
    prime: int,
) -> Quotient:
    """Sum the generating function of `roots_of_unity` over `steps` multisets from `values` on.

    Vertex v has the class twin_class[v] and the root of unity ω^values[v]; values ascend within
    a class. links[c, c'] is the number of edges between two vertices of those classes.

    A term is ∏ x_v^(-d_v/2) ∏ (x_u + x_v) times the rooted trees. The plain version of the whole
    sum is the loop over orientations in §5.3, and tests/test_euler.py compares it with brute force.
    """
    size = len(values)
    groups = _Groups(np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size, np.int64))
    laplacian = np.empty((size, size), np.int64)
    total = (0, 1)
    for _ in range(steps):
        count = _find_groups(twin_class, values, groups)
        rotations = _kept_rotations(groups, count)
        if rotations:
            top = 1
            bottom = rotations
            for group in range(count):
                outflow = _fill_group_row(links, groups, count, group, tables, laplacian, prime)
                top = _mod(top * _power(outflow, groups.size[group] - 1, prime), prime)
                top = _mod(top * _group_weight(links, groups, group, tables, prime), prime)
                for member in range(2, groups.size[group] + 1):  # the multinomial's denominator
                    bottom = _mod(bottom * member, prime)
            trees = determinant(laplacian, count, prime)
            term = (_mod(top * trees[0], prime), _mod(bottom * trees[1], prime))
            total = _add(total, term, prime)
        _next_multiset(twin_class, values, len(tables.sums))
    return total
