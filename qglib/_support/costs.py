"""What each kind of job costs, estimated from its size before it starts.

A function elsewhere states its job in one line, as ``require("a name", costs.kind(size))``. The
constants are seconds on one core of a 2 GHz machine, and bytes. They need only be right within a
factor of 10 in time and 2 in memory: `make bench` prints each estimate over the measured cost.
"""

import math
from typing import NamedTuple


class Cost(NamedTuple):
    """The time on one core and the peak memory in bytes. Either may be a huge integer."""

    seconds: float = 0
    memory: float = 0


_DOUBLE_BYTES = 8
_COMPLEX_BYTES = 16


def bounded_exp(logarithm: float) -> float:
    """exp, cut off far beyond any limit, with room left to multiply it."""
    return math.exp(min(logarithm, 600))


def array(size: float) -> Cost:
    """An array of doubles."""
    return Cost(memory=_DOUBLE_BYTES * size)


# --- Graphs, files and the statistics of levels ---------------------------------------------------

_LEVEL_FILE_SECONDS = 1e-7  # for each byte of the file, as are the next three
_LEVEL_FILE_BYTES = 10
_GRAPH_FILE_SECONDS = 1e-6
_GRAPH_FILE_BYTES = 80
_HISTOGRAM_ARRAYS = 4
_FIT_SECONDS = 1e-9  # for each level, times the number of coefficients squared
_FIT_ARRAYS = 4  # of the rows that are factorised at a time
_PAIR_SECONDS = 2e-8
_WINDOW_SECONDS = 1e-7  # for each level and width
_TRANSFORM_SECONDS = 5e-7  # for each level or frequency, in each band of τ
_FREQUENCY_BYTES = 12
_SEGMENT_BYTES = 40  # for each level, once the list is cut and tapered
_WINDOW_BYTES = 110  # for each level
_SMOOTHING_CALL_SECONDS = 2e-5  # for each τ
_SMOOTHING_SECONDS = 1e-8  # for each frequency under each τ's Gaussian
_PHASE_SECONDS = 5e-8  # for each level and τ
_PEAK_CALL_SECONDS = 1e-3


def level_file(size: int) -> Cost:
    return Cost(_LEVEL_FILE_SECONDS * size, _LEVEL_FILE_BYTES * size)


def graph_file(size: int) -> Cost:
    return Cost(_GRAPH_FILE_SECONDS * size, _GRAPH_FILE_BYTES * size)


def histogram(bins: int) -> Cost:
    return array(_HISTOGRAM_ARRAYS * bins)


def polynomial_fit(levels: int, degree: int, rows: int) -> Cost:
    memory = array(_FIT_ARRAYS * min(levels, rows) * degree).memory
    return Cost(_FIT_SECONDS * levels * (degree + 1) ** 2, memory)


def level_pairs(levels: int, bins: int, neighbours: int) -> Cost:
    return Cost(seconds=_PAIR_SECONDS * (levels + bins) * neighbours)


def sliding_windows(levels: int, widths: int) -> Cost:
    return Cost(_WINDOW_SECONDS * levels * widths, _WINDOW_BYTES * levels)


def smoothed_periodogram(
    levels: int, segments: int, frequencies: float, bands: int, times: int, overlap: float
) -> Cost:
    """Each band has that many `frequencies`, and `overlap` of them are averaged for each time."""
    transforms = _TRANSFORM_SECONDS * bands * (levels + frequencies)
    smoothing = times * (_SMOOTHING_CALL_SECONDS + _SMOOTHING_SECONDS * overlap)
    memory = _SEGMENT_BYTES * levels + _FREQUENCY_BYTES * frequencies
    memory += _DOUBLE_BYTES * segments * times
    return Cost(transforms + smoothing, memory)


def peak_weights(levels: int, times: int) -> Cost:
    return Cost((_PHASE_SECONDS * levels + _PEAK_CALL_SECONDS) * times, _SEGMENT_BYTES * levels)


# --- Scattering matrices --------------------------------------------------------------------------

_VERTEX_MATRICES = 5  # complex matrices that are alive while a vertex's S is formed
_GRAPH_MATRICES = 2
_NORM_CALL_SECONDS = 1e-4
_NORM_SECONDS = 2e-9  # times the degree cubed
_SCHUR_SECONDS = 5e-9  # likewise
_PRODUCT_SECONDS = 2e-10  # likewise
_FILL_SECONDS = 1e-8  # for each entry of a new matrix


def vertex_matrix(degree: int) -> Cost:
    return Cost(_PRODUCT_SECONDS * degree**3, _VERTEX_MATRICES * _COMPLEX_BYTES * degree**2)


def vertex_waves(degree: int) -> Cost:
    return Cost(memory=(_COMPLEX_BYTES + _DOUBLE_BYTES) * degree**2)


def unitary_modes(degree: int) -> Cost:
    return Cost(_SCHUR_SECONDS * degree**3, _VERTEX_MATRICES * _COMPLEX_BYTES * degree**2)


def scattering_matrix(bonds: int) -> Cost:
    return Cost(_FILL_SECONDS * bonds**2, _GRAPH_MATRICES * _COMPLEX_BYTES * bonds**2)


def violation_measure(degree: int, points: int) -> Cost:
    return Cost(seconds=points * (_NORM_CALL_SECONDS + _NORM_SECONDS * degree**3))


# --- The matrix Q and its eigenvalues -------------------------------------------------------------

# Work is counted in multiply-adds. These are the rates for the other steps of a factorisation.
_WORK_PER_EDGE = 40
_WORK_PER_ENTRY = 15
_WORK_FACTOR_IF_COMPLEX = 3

_LEVEL_CALL_SECONDS = 3e-7
_LEVEL_SECONDS_PER_WORK = 5e-10
_LARGE_WORK = 1e6  # from about here, most counts need 32 digits, and outgrow the cache
_LARGE_SLOWDOWN = 7
_LEVELS_FOR_SET_UP = 30  # to find a request's first and last cell, and to fill the margins
_LEVELS_FOR_A_THREAD = 64
COUNTS_PER_LEVEL = 8  # that many plain counts take as long as one eigenvalue
LEVELS_PER_BOUND_STATE = 15  # a negative energy has no good guess, and needs 32 digits

_BLOCK_BYTES = 1500  # for each pair of a vertex's unknowns
_BLOCK_SECONDS = 3e-10  # for each level, times the cube of their number
_TERM_BYTES = 250
_PATTERN_BYTES = 100  # for each entry of L, while it is laid out
_FACTOR_BYTES = 128  # for each real entry of L, in each thread: eight lanes of two doubles


class FactorSize(NamedTuple):
    """The terms in Q's lower triangle, the entries of its factor L, and the work to find them."""

    terms: int
    entries: int
    is_complex: bool
    work: float


def vertex_blocks(shapes: list[tuple[int, ...]], levels: int) -> Cost:
    """The dense blocks of Q, for groups of (vertices, unknowns at each)."""
    pairs = sum(vertices * rank**2 for vertices, rank in shapes)
    triples = sum(vertices * rank**3 for vertices, rank in shapes)
    return Cost(_BLOCK_SECONDS * triples * (levels + _LEVELS_FOR_SET_UP), _BLOCK_BYTES * pairs)


def terms(count: float) -> Cost:
    return Cost(memory=_TERM_BYTES * count)


def factorisation_work(
    edges: int, terms: int, entries: int, products: int, is_complex: bool
) -> float:
    work = terms + _WORK_PER_ENTRY * entries + products
    return _WORK_PER_EDGE * edges + work * (_WORK_FACTOR_IF_COMPLEX if is_complex else 1)


def level_seconds(work: float) -> float:
    return _LEVEL_CALL_SECONDS + _LEVEL_SECONDS_PER_WORK * work


def counts_as_levels(counts: int) -> int:
    return counts // COUNTS_PER_LEVEL


def level_task(work: float, count: float) -> Cost:
    """The time for `count` eigenvalues, and the memory to hold them."""
    slowdown = 1 + _LARGE_SLOWDOWN * work / (work + _LARGE_WORK)
    return Cost(count * level_seconds(work) * slowdown, count * _DOUBLE_BYTES)


def levels(size: FactorSize, count: int, threads: int) -> Cost:
    busy_threads = min(threads, 1 + count // _LEVELS_FOR_A_THREAD)
    each_entry = _PATTERN_BYTES + _FACTOR_BYTES * (1 + size.is_complex) * busy_threads
    memory = terms(2 * size.terms).memory + size.entries * each_entry
    return Cost(level_task(size.work, count + _LEVELS_FOR_SET_UP).seconds, memory)


# --- Eigenfunctions -------------------------------------------------------------------------------

_SYSTEM_BYTES = 560  # for each entry of Q's factor: the system's LU factors are larger
_SYSTEM_SECONDS_PER_WORK = 5e-8
_BASIS_ARRAYS = 8  # complex arrays, with a column for each function, that are alive at once
_BASIS_SECONDS = 2e-8  # for each unknown and pair of functions


def eigenfunctions(work: float, entries: int, unknowns: int, functions: int) -> Cost:
    seconds = _SYSTEM_SECONDS_PER_WORK * work + _BASIS_SECONDS * unknowns * functions**2
    basis = _BASIS_ARRAYS * _COMPLEX_BYTES * unknowns * functions
    return Cost(seconds, _SYSTEM_BYTES * (entries + unknowns) + basis)


# --- Sampled eigenphases --------------------------------------------------------------------------

_POWER_BYTES = 200  # for each n that is asked for
_POWER_SECONDS = 5e-9  # for each such n, in each sample
_FOURIER_SECONDS = 2e-10  # for each pair of bonds
_NEWTON_SECONDS = 6e-10  # for each bond, and each power up to the largest
_ROOT_POWER_SECONDS = 1e-8  # for each bond and each n
_LEVELS_PER_ROOT = 2  # a root is found with no guess


def least_sampling(bonds: int, powers: int, samples: int) -> Cost:
    """A lower bound, which needs no factorisation."""
    each = _FOURIER_SECONDS * bonds**2 + _POWER_SECONDS * powers
    return Cost(samples * each, _POWER_BYTES * powers)


def sampling_task(seconds: float, powers: int) -> Cost:
    return Cost(seconds, (_COMPLEX_BYTES + _DOUBLE_BYTES) * powers)


def sample_by_newton(work: float, bonds: int, powers: int, largest: int) -> float:
    """The seconds for one sample's traces, by Newton's identities."""
    per_bond = level_seconds(work) / COUNTS_PER_LEVEL + _NEWTON_SECONDS * largest
    return bonds * per_bond + _POWER_SECONDS * powers


def sample_by_roots(work: float, bonds: int, powers: int) -> float:
    """The seconds for one sample's traces, from the eigenphases themselves."""
    root = _LEVELS_PER_ROOT * level_seconds(work)
    return bonds * (root + _FOURIER_SECONDS * bonds + _ROOT_POWER_SECONDS * powers)


# --- Sums over orbits -----------------------------------------------------------------------------

_PREFIX_SECONDS = 5e-6  # for each walk that is listed, over its number of steps
_COPY_SECONDS = 1e-8  # for each bond of a walk that is copied
_ORBIT_BYTES = 300
_INTEGER_BYTES = 40  # a Python integer, without its digits
_INTEGER_NANOSECONDS = 200  # an operation on one, without 1 for each byte of its digits

_STEP_SECONDS = 3e-5  # to move the walks along one edge, however few they are
_STEP_BYTES = 50
_ENTRY_SECONDS = 7e-8  # for a class of walks on one bond, in one step
_ENTRY_KEY_BYTES = 20  # and it has two copies of its amplitude
_PYTHON_ENTRY = Cost(seconds=5e-7, memory=90)
_PYTHON_ENTRY_PER_BIT = Cost(seconds=1e-10, memory=0.3)
_CLASS_BYTES = 250  # in a dictionary, without its key's items

_DIAGONAL_BYTES = 100  # for each pair of bonds
_DIAGONAL_PAIR_SECONDS = 1e-7
_DIAGONAL_VALUE_SECONDS = 1e-3
_TRIAL_DIVISION_SECONDS = 1e-8
_MATRIX_PRODUCT_SECONDS = 4e-10  # times the size cubed, over all divisors of n
_SPARSE_STEP_SECONDS = 1e-5
_BINOMIAL_TERM = Cost(seconds=1e-7, memory=40)


def orbit_list(log_walks: float, vertices: int, steps: int) -> Cost:
    walks = bounded_exp(log_walks)
    orbits = walks / vertices / steps + 1
    seconds = _PREFIX_SECONDS * walks / steps + _COPY_SECONDS * steps**2
    return Cost(seconds, orbits * (_ORBIT_BYTES + _DOUBLE_BYTES * steps))


def walk_polynomial(bonds: int, steps: int, bits_per_coefficient: int) -> Cost:
    size = _INTEGER_BYTES + steps * bits_per_coefficient // 8
    return Cost(steps * bonds**2 * (_INTEGER_NANOSECONDS + size) // 10**9, 3 * bonds * size)


def least_orbit_sum(steps: int, edges: int) -> Cost:
    """A lower bound, which needs no scattering matrix."""
    return Cost(_STEP_SECONDS * steps * edges, _STEP_BYTES * steps)


def walk_entry(amplitude_bytes: int, bits: float, python_integers: bool) -> Cost:
    if not python_integers:
        return Cost(_ENTRY_SECONDS, _ENTRY_KEY_BYTES + 2 * amplitude_bytes)
    seconds = _PYTHON_ENTRY.seconds + _PYTHON_ENTRY_PER_BIT.seconds * bits
    return Cost(seconds, _PYTHON_ENTRY.memory + _PYTHON_ENTRY_PER_BIT.memory * bits)


def orbit_sum(entry: Cost, log_entries: float, steps: int, edges: int) -> Cost:
    """From the entries of the largest layer."""
    entries = bounded_exp(log_entries)
    layers = steps / edges + edges / 2  # all the layers, for every first edge, as so many of it
    return Cost(entry.seconds * entries * layers, entry.memory * entries)


def class_table(classes: int, edges: int) -> Cost:
    return Cost(memory=classes * (_CLASS_BYTES + _DOUBLE_BYTES * edges))


def diagonal_sum(bonds: int, values: int, largest: int, dense: bool) -> Cost:
    """It is `dense` where the weights need powers of a full matrix."""
    each = _DIAGONAL_VALUE_SECONDS + _TRIAL_DIVISION_SECONDS * math.sqrt(largest)
    if dense:
        each += _MATRIX_PRODUCT_SECONDS * bonds**3 * math.log2(2 * largest)
    return Cost(_DIAGONAL_PAIR_SECONDS * bonds**2 + values * each, _DIAGONAL_BYTES * bonds**2)


def steps_worth_a_power(size: int) -> int:
    """How many products of a sparse matrix and a vector cost as much as a dense matrix power."""
    return 100 + int(_MATRIX_PRODUCT_SECONDS * size**3 / _SPARSE_STEP_SECONDS)


def big_binomial(choices: int) -> Cost:
    return Cost(seconds=choices**2 // 10**9)


def binomial_sums(terms: float, longest: int) -> Cost:
    return Cost(_BINOMIAL_TERM.seconds * terms, _BINOMIAL_TERM.memory * longest)


# --- Eulerian cycles ------------------------------------------------------------------------------

_DETERMINANT_SECONDS = 1e-9  # modulo a prime, times the size cubed
_BITS_PER_PRIME = 31
_LAPLACIAN_COPIES = 4
_ORIENTATION_SECONDS = 1e-7

_MULTISET_SECONDS = 3e-9  # for each vertex
_GROUP_PAIR_SECONDS = 2e-8
_TABLE_SECONDS = 3e-6  # for each pair of roots of unity

_SWEEP_END_SECONDS = 1e-4
_SWEEP_ROW_SECONDS = 4e-7
_SWEEP_ROW_BYTES = 120
_SWEEP_DIGIT_BYTES = 0.25  # for each vertex, as the counts grow

_SUBSET_SECONDS = 1e-10  # for one multiply-add, vectorised over the subsets
_BUTTERFLY_SECONDS = 1e-9


def directed_best(out_degrees: list[int]) -> Cost:
    size = len(out_degrees)
    primes = 1 + sum(map(math.log2, out_degrees)) / _BITS_PER_PRIME
    seconds = _DETERMINANT_SECONDS * size**3 * primes
    return Cost(seconds, _LAPLACIAN_COPIES * _DOUBLE_BYTES * size**2)


def best_seconds(log_orientations: float, vertices: int) -> float:
    """For one prime."""
    each = _ORIENTATION_SECONDS + _DETERMINANT_SECONDS * vertices**3
    return bounded_exp(log_orientations) * each


def best(seconds: float, primes: float, vertices: int) -> Cost:
    return Cost(seconds * primes, 2 * _DOUBLE_BYTES * vertices**2)


def multiset_seconds(class_sizes: list[int], order: int) -> float:
    """For one multiset of roots of unity. Only a share of them is kept, as rotations are alike."""
    groups = sum(order * size / (order + size - 1) for size in class_sizes)
    kept = min(1.0, 1.5 * (order + class_sizes[0] - 1) / (order * class_sizes[0]))
    term = _GROUP_PAIR_SECONDS * groups**2 + _DETERMINANT_SECONDS * groups**3
    return _MULTISET_SECONDS * sum(class_sizes) + kept * term


def roots_of_unity(multisets: int, seconds: float, order: int, primes: float) -> Cost:
    per_prime = bounded_exp(math.log(multisets)) * seconds + _TABLE_SECONDS * order**2
    return Cost(primes * per_prime, primes * 3 * _DOUBLE_BYTES * order**2)


def sweep(rows: list[int], edge_ends: int) -> Cost:
    """`rows` is the size of the table at each vertex."""
    seconds = _SWEEP_END_SECONDS * edge_ends + _SWEEP_ROW_SECONDS * sum(rows)
    return Cost(seconds, max(rows) * (_SWEEP_ROW_BYTES + _SWEEP_DIGIT_BYTES * len(rows)))


def subset_seconds(size: int, entries: int, bits: int, powers: int, largest: int) -> float:
    products = size * (entries * largest + 4 * size * powers)
    return _SUBSET_SECONDS * products + _BUTTERFLY_SECONDS * bits * powers


def transform(bits: int, seconds: float, bytes_each: int) -> Cost:
    subsets = bounded_exp(bits * math.log(2))
    return Cost(subsets * seconds, subsets * bytes_each)
