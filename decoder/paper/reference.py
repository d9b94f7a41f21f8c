"""The reference decoder, written to be read beside the paper. It takes no shortcut."""

from collections.abc import Mapping

from detmatch.decoder.graph import PathGraph, Solution, Status
from detmatch.decoder.isolation import perturbed_exponents, plain_exponents
from detmatch.decoder.paper import berkowitz
from detmatch.decoder.ring import IntegerRing, PolynomialRing, Ring, lowest_exponent
from detmatch.decoder.settings import Settings
from detmatch.decoder.tutte import Pass, tutte_matrix


def ring_for(settings: Settings) -> Ring:
    if settings.arithmetic == "integer":
        return IntegerRing(settings.word_bits)
    return PolynomialRing(settings.word_bits)


def one_pass(ring: Ring, size: int, exponents: Mapping[tuple[int, int], int]) -> Pass:
    """Steps 2 to 4 of the paper's algorithm, and the check of their result."""
    matrix = tutte_matrix(ring, size, exponents)
    polynomial = berkowitz.characteristic_polynomial(ring, matrix)
    determinant = polynomial[size] & ring.mask
    twice_least = lowest_exponent(determinant)
    if twice_least is None:
        return Pass(0, None)

    minors = berkowitz.minors(ring, matrix, polynomial)
    chosen = sorted(
        (i, j) for (i, j), exponent in exponents.items() if lowest_exponent(minors[i][j]) == twice_least - exponent
    )

    perfect = sorted(vertex for pair in chosen for vertex in pair) == list(range(size))
    least = 2 * sum(exponents[pair] for pair in chosen) == twice_least
    return Pass(determinant, tuple(chosen) if perfect and least else None)


def solve(graph: PathGraph, settings: Settings, *, perturb: bool = True) -> Solution:
    """Find a minimum-weight perfect matching, or say why there is none.

    The lightest candidate at high precision wins, and the lowest set wins a tie. With `perturb` off there
    is one pass on the weights as given, and the solution carries its determinant.
    """
    size = graph.vertices
    ring = ring_for(settings)
    if size > settings.max_vertices:
        return Solution(Status.TOO_LARGE)
    if perturb:
        sets = range(settings.set_count(size))
        passes = [one_pass(ring, size, perturbed_exponents(graph, settings, index)) for index in sets]
    else:
        passes = [one_pass(ring, size, plain_exponents(graph))]
    determinant = None if perturb else passes[0].determinant

    candidates = [each.candidate for each in passes if each.candidate is not None]
    if not candidates:
        status = Status.NO_CANDIDATE if any(each.determinant for each in passes) else Status.OVERFLOW
        return Solution(status, determinant=determinant)

    high = {(edge.i, edge.j): edge.high for edge in graph.edges}
    weights = [sum(high[pair] for pair in candidate) for candidate in candidates]
    best = weights.index(min(weights))
    return Solution(Status.OK, weights[best], candidates[best], determinant)
