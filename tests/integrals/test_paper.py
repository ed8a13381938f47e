"""The integrals of Efthymiopoulos, Bountis and Manos, with their misprints corrected."""

from functools import cache

import oracles
import pytest
import sympy
from sympy import I, Rational, sqrt

from exactint import Ansatz, System, find_integrals, is_integral

x, y, px, py = sympy.symbols("x y px py")
third = Rational(1, 3)

SECOND_INTEGRALS = {
    "henon-heiles": x**4 + 4 * x**2 * y**2 + 4 * px * (px * y - py * x) - 4 * x**2 * y
    + 3 * (px**2 + x**2),
    "hietarinta-a": y * px * py - x * py**2 + x**2 * y**2 + y**4 / 4,
    "hietarinta-b": py**4 + 4 * x * y**2 * py**2 - 4 * y**3 * px * py / 3 - 4 * x**2 * y**4 / 3
    - 2 * y**6 / 9,
    "hietarinta-c": py**4 + 2 * I / sqrt(3) * (px * py**3 + y**3 * px**2 + y**3 * py**2)
    - (2 * y**3 + 2 * I * sqrt(3) * x * y**2) * px * py
    + (4 * I * sqrt(3) * x**2 * y + 4 * x * y**2) * py**2
    + 2 * I / sqrt(3) * (2 * x**3 * y**3 + x * y**5) - x**2 * y**4 - 5 * y**6 / 9,
    "hietarinta-d": y * px * py - x * py**2 + (2 * x**3 + x * y**2) * y**2 / 3,
    "hietarinta-e": py**4 + 2 * y**4 * px**2 / 3 - 8 * x * y**3 * px * py / 3
    + (4 * x**2 * y**2 + 2 * y**4 / 3) * py**2 + (y**8 + 4 * x**2 * y**6 + 4 * x**4 * y**4) / 9,
    "hietarinta-f": y * px * py - x * py**2 + x**4 * y**2 / 2 + 3 * x**2 * y**4 / 8 + y**6 / 32,
}  # fmt: skip
HOLT = (
    2 * py**3 + 3 * py * px**2 - 6 * py * y**2 * x ** (-2 * third) + 9 * py * x ** (4 * third)
    - 18 * px * y * x**third
)  # fmt: skip


@cache
def default(name):
    return find_integrals(System.example(name))


def test_the_six_by_six_matrix():
    matrix = Ansatz(System.example("elementary"), weight=6).matrix()
    printed = "0 0 0 0 16 -8; 0 0 0 -8 0 0; 0 0 4 0 0 -2; 0 4 0 -2/3 0 0; -2 0 2/3 0 -2/15 -4/15"
    rows = [list(map(Rational, row.split())) for row in printed.split(";")]
    assert matrix[:6, :] == sympy.Matrix([*rows, [0] * 6])
    assert [list(2 * vector) for vector in matrix.nullspace()] == [[0, 0, 1, 0, 1, 2]]


@pytest.mark.parametrize("name", ["henon-heiles", "hietarinta-c"])
def test_the_kernel_of_the_exact_matrix_holds_the_hamiltonian(name):
    ansatz = Ansatz(System.example(name), weight=6)
    energy = sympy.Poly(ansatz.system.hamiltonian, x, y, px, py)
    matrix = ansatz.matrix()
    vector = sympy.Matrix([energy.coeff_monomial(m) for m in ansatz.monomials()])
    assert (matrix * vector).expand().is_zero_matrix
    assert matrix.rows >= matrix.cols - 1


@pytest.mark.parametrize(
    ("name", "unknowns", "dimension", "independent"),
    [
        ("elementary", 6, 1, 1),
        ("henon-heiles", 35, 2, 2),
        ("hietarinta-a", 35, 2, 2),
        ("hietarinta-b", 104, 3, 2),
        ("hietarinta-c", 104, 3, 2),
        ("hietarinta-d", 49, 2, 2),
        ("hietarinta-e", 174, 3, 2),
        ("hietarinta-f", 56, 2, 2),
        ("holt", 79, 2, 2),
        ("bogoyavlensky-3", 19, 1, 1),
        ("bogoyavlensky-4", 69, 3, 2),
        ("bogoyavlensky-5", 251, 3, 2),
        ("bogoyavlensky-6", 923, 6, 3),
        ("kovalevskaya-top", 70, 5, 4),
    ],
)
def test_the_series_alone_give_the_kernel(name, unknowns, dimension, independent):
    result = default(name)
    assert (result.method, result.removed) == ("series", 0)
    assert (result.unknowns, result.dimension) == (unknowns, dimension)
    assert result.independent == len(result.integrals) == independent


@pytest.mark.parametrize("name", SECOND_INTEGRALS)
def test_the_hamiltonian_comes_first_and_the_printed_integral_is_found(name):
    result, variables = default(name), (x, y, px, py)
    assert oracles.span_rank([result.integrals[0], result.system.hamiltonian], variables) == 1
    together = [*result.basis(), sympy.expand(SECOND_INTEGRALS[name])]
    assert oracles.span_rank(together, variables) == result.dimension
    assert result.in_involution
    assert any(entry.holds[1] for entry in result.yoshida)


def test_holts_integral_and_yoshidas_condition_at_its_two_balances():
    result = default("holt")
    assert result.integrals[1] == HOLT
    left = [entry for entry in result.yoshida if entry.weights == (-3, -3, -2, -2)]
    assert {(entry.coefficients[1] == 0, entry.holds[1]) for entry in left} == {
        (True, True),
        (False, False),
    }
    assert {entry.integral_weights[1] for entry in left} == {-6}


def test_holts_integral_from_the_papers_nineteen_terms():
    cubic = [px**3, px**2 * py, px * py**2, py**3]
    quadratic = [p * q for p in (px**2, px * py, py**2) for q in (x ** (2 * third), y / x**third)]
    linear = [p * x ** (4 * third) * (y / x) ** k for p in (px, py) for k in range(3)]
    terms = [*cubic, *quadratic, *linear, x**2, x * y, y**2]
    result = find_integrals(System.example("holt"), terms=terms, method="series")
    assert (result.unknowns, result.removed, result.integrals) == (19, 0, [HOLT])


def test_the_bogoyavlensky_recurrence():
    u = (0, *sympy.symbols("u1:7"))

    def integral(n, m):
        if m == 0 or m > n:
            return sympy.Integer(m == 0)
        products = sum(
            integral(n - m - 1 + 2 * k, 2 * k) * sympy.Mul(*u[n - m + 1 + 2 * k : n + 1])
            for k in range(m // 2)
        )
        return integral(n - 1, m) + u[n] ** 2 * integral(n - 2, m - 2) + 2 * products

    for n in (3, 4, 5, 6):
        result = default(f"bogoyavlensky-{n}")
        printed = [sympy.expand(integral(n, m)) for m in range(2, n + 1, 2)]
        assert oracles.span_rank([*result.basis(), *printed], u[1 : n + 1]) == result.dimension


def test_the_transcendental_integral():
    c = "sqrt(u2^2 + u3^2 + 2*u1*u2 + 2*u2*u3)"
    formula = f"log((u2 + u3 - {c})/(u2 + u3 + {c}))/{c} + (2*u1 + u2 + u3)/(u1*u3)"
    assert is_integral(System.example("bogoyavlensky-3"), formula) is True


def test_halphens_system_has_none_by_its_left_series():
    result = find_integrals(System.example("halphen"), weight=8, method="series")
    assert (result.unknowns, result.dimension, result.removed) == (164, 0, 0)


def test_series_with_few_constants_leave_work_for_the_closing_step():
    result = default("henon-heiles-chaotic")
    assert result.removed > 0
    assert result.dimension == 1
    assert "spurious" in str(result)


@pytest.mark.parametrize("name", ["henon-heiles", "hietarinta-c", "holt", "kovalevskaya-top"])
def test_the_svd_agrees_and_changes_nothing(name):
    result = find_integrals(System.example(name), svd=True)
    assert (result.svd.nullity, result.svd.agrees) == (result.dimension, True)
    assert result.svd.gap >= 6
    assert {**result.to_dict(), "svd": None} == {**default(name).to_dict(), "svd": None}
