"""Systems whose Darboux polynomials and integrals are known, judged by SymPy."""

import json

import numpy
import pytest
import sympy

from exactint.api.darboux import find_darboux

LORENZ = "x' = s*(y - x); y' = r*x - y - x*z; z' = x*y - b*z"
COMPLEX_LINES = ["x + I*y", "x - I*y"]

# The system, the degree, all its irreducible Darboux polynomials, and integrals that span the rest.
CASES = {
    "lotka-volterra": (
        "x' = x*(a - b*y); y' = y*(d*x - c)",
        2,
        ["x", "y"],
        ["a*log(y) - b*y + c*log(x) - d*x"],
    ),
    "sir": (
        "s' = -b*s*j; j' = b*s*j - g*j; r' = g*j",
        1,
        ["s", "j", "s + j + r"],
        ["s + j + r", "g*log(s) + b*r"],
    ),
    "sis": (
        "s' = g*j - b*s*j; j' = b*s*j - g*j",
        2,
        ["j", "b*s - g", "s + j"],
        ["s + j", "log(j/(b*s - g)) - (b*(s + j) - g)*t"],
    ),
    "twist": (
        "x' = -y*(x^2 + y^2); y' = x*(x^2 + y^2)",
        2,
        COMPLEX_LINES,
        ["x**2 + y**2", "atan(y/x) - t*(x**2 + y**2)"],
    ),
    "vortex": (
        "x' = -y/(x^2 + y^2); y' = x/(x^2 + y^2)",
        2,
        COMPLEX_LINES,
        ["x**2 + y**2", "atan(y/x) - t/(x**2 + y**2)"],
    ),
    "sir by frequency": (
        "x' = -b*x*y/(x + y + z); y' = b*x*y/(x + y + z) - g*y; z' = g*y",
        1,
        ["x", "y", "x + y + z"],
        ["x + y + z", "g*log(x) + b*z/(x + y + z)"],
    ),
    "lorenz": (LORENZ, 4, [], []),
    "lorenz, b = 2s": (f"{LORENZ}; b = 2*s", 2, ["x**2 - 2*s*z"], ["(x**2 - 2*s*z)*exp(2*s*t)"]),
    "lorenz, b = 1, r = 0": (
        f"{LORENZ}; b = 1; r = 0",
        2,
        ["y + I*z", "y - I*z"],
        ["(y**2 + z**2)*exp(2*t)"],
    ),
    "lorenz, b = 0, s = 1/3": (
        f"{LORENZ}; b = 0; s = 1/3",
        4,
        ["9*x**4 - 12*x**2*z + 12*r*x**2 - 8*x*y - 4*y**2"],
        ["(9*x**4 - 12*x**2*z + 12*r*x**2 - 8*x*y - 4*y**2)*exp(4*t/3)"],
    ),
    "van der pol": ("x' = y; y' = -x + m*(1 - x^2)*y", 4, [], []),
    "jouanolou": ("x' = y^2; y' = z^2; z' = x^2", 2, [], []),
    "hopf": (
        "x' = m*x - y - x*(x^2 + y^2); y' = x + m*y - y*(x^2 + y^2)",
        3,
        [*COMPLEX_LINES, "x**2 + y**2 - m"],
        ["atan(y/x) - t", "(1 - m/(x**2 + y**2))*exp(2*m*t)"],
    ),
    "hopf over a number field": (
        "x' = -y + x*(sqrt(2) - x^2 - y^2); y' = x + y*(sqrt(2) - x^2 - y^2)",
        2,
        [*COMPLEX_LINES, "x**2 + y**2 - sqrt(2)"],
        ["atan(y/x) - t", "(1 - sqrt(2)/(x**2 + y**2))*exp(2*sqrt(2)*t)"],
    ),
    "jordan block": ("x' = x + y; y' = y", 1, ["y"], ["x/y - t", "y*exp(-t)"]),
    "double pole": ("x' = y; y' = -1/x + 1/x^3", 2, ["x"], ["y**2 + 2*log(x) + 1/x**2"]),
    "exponential factor": (
        "x' = y; y' = -x*(x^2 + y^2)",
        2,
        ["x**2 + y**2 - 1"],
        ["exp(x**2)*(x**2 + y**2 - 1)"],
    ),
    "damped oscillator": (
        "x' = y; y' = -2*c*y - k*x",
        2,
        ["y + (c + sqrt(c**2 - k))*x", "y + (c - sqrt(c**2 - k))*x"],
        [f"(y + (c {s} sqrt(c**2 - k))*x)*exp((c {s} -sqrt(c**2 - k))*t)" for s in "+-"],
    ),
    "halphen": (
        "x' = y*z - x*(y + z); y' = x*z - y*(x + z); z' = x*y - z*(x + y)",
        3,
        ["x - y", "y - z", "x - z"],
        [],
    ),
    "a pencil": (
        "x' = 3*x + y^2; y' = 5*y",
        2,
        ["y", "7*x - y**2"],
        ["y**3/(7*x - y**2)**5", "y*exp(-5*t)"],
    ),
    "a root": ("x' = sqrt(x)*y; y' = -x", 2, ["4*x**(3/2) + 3*y**2"], ["4*x**(3/2) + 3*y**2"]),
    "a factor of both rates": (
        "x' = (x^2 + y^2 - 1)*(x + y^2); y' = (x^2 + y^2 - 1)*(y - x^2)",
        2,
        ["x**2 + y**2 - 1", "x + y", "2*x - (1 + sqrt(3)*I)*y", "2*x - (1 - sqrt(3)*I)*y"],
        [],
    ),
    "circles with parameters": (
        "r = x^2 + y^2; p = (r - a)*(r - b); q = r - 2*x - 8; x' = x*p - y*q; y' = y*p + x*q",
        2,
        [*COMPLEX_LINES, "x**2 + y**2 - a", "x**2 + y**2 - b"],
        [
            "(a - b)*log(x**2 + y**2) + b*log(x**2 + y**2 - a) - a*log(x**2 + y**2 - b)"
            " - 2*a*b*(a - b)*t"
        ],
    ),
    "at rest": ("x' = 0; y' = 0", 2, ["x", "y"], ["x", "y"]),
}
TIME = sympy.Symbol("t")


def value(expression):
    """At one point that is special to none of the systems."""
    symbols = expression.free_symbols
    point = {s: sympy.Rational(sum(map(ord, s.name)) ** 2 % 101 + 50, 47) for s in symbols}
    return complex(expression.xreplace(point).evalf(30))


def rates_of(result):
    return {TIME: sympy.S.One, **result.system.equations}


def obeys(result, function, cofactor=0):
    terms = [value(function.diff(z) * rate) for z, rate in rates_of(result).items()]
    terms.append(-value(sympy.S(cofactor) * function))
    return abs(sum(terms)) <= 1e-10 * sum(map(abs, terms))


def rank(result, functions):
    rows = [[value(f.diff(z)) for z in rates_of(result)] for f in functions]
    return numpy.linalg.matrix_rank([r / numpy.linalg.norm(r) for r in rows], 1e-9) if rows else 0


@pytest.mark.parametrize("name", CASES)
def test_the_list_and_the_integrals_are_the_known_ones(name):
    text, degree, polynomials, integrals = CASES[name]
    result = find_darboux(text, degree=degree)
    assert result.complete and not result.not_covered
    assert all(obeys(result, entry.polynomial, entry.cofactor) for entry in result.darboux)
    assert len(result.darboux) == len(polynomials)
    for wanted in map(sympy.sympify, polynomials):
        ratios = [entry.polynomial / wanted for entry in result.darboux]
        assert any(all(abs(value(r.diff(z))) < 1e-12 for z in rates_of(result)) for r in ratios)

    found, known = result.integrals + result.time_dependent, list(map(sympy.sympify, integrals))
    assert all(obeys(result, integral) for integral in found + known)
    assert rank(result, found) == rank(result, found + known) == len(found) == len(known)
    assert result.independent == len(result.integrals)
    assert [f.has(TIME) for f in found] == [f in result.time_dependent for f in found]
    assert "." not in json.dumps(result.to_dict())


@pytest.mark.parametrize(
    "text",
    [
        "x' = x - y; y' = x + y",
        "x' = a*x - b*y; y' = b*x + a*y",
        "x' = x^3 - 3*x*y^2 - 1; y' = 3*x^2*y - y^3",
        "x' = x^3 - 2; y' = y",
        "x' = x^3 + x + 1; y' = y",
        "x' = x^3 + a; y' = y",
        "x' = x^3 - a; y' = y",
        "x' = x^4 + a; y' = y",
        "x' = x^4 - a*x^2 - b; y' = y",
        "x' = x^4 + a*x^2 + b; y' = y",
    ],
)
def test_a_real_system_gets_real_forms(text):
    result = find_darboux(text, degree=1)
    (integral,) = result.integrals
    assert integral.has(sympy.atan) and not integral.has(sympy.I)
    assert obeys(result, integral)


def test_quadratic_integrals_come_before_products_of_all_conjugates():
    result = find_darboux("x' = u; u' = y - 2*x; y' = v; v' = x - y", degree=2)
    first, second, third = result.integrals
    assert [sympy.total_degree(f) for f in (first, second)] == [2, 2] and third.has(sympy.atan)
    result = find_darboux("x' = u; u' = -x; y' = v; v' = -y", degree=2)
    assert [sympy.total_degree(f) for f in result.integrals] == [2, 2, 2]


@pytest.mark.parametrize("text", ["u' = v; v' = w; w' = u + v", "x' = x^4 - x - 1"])
def test_roots_of_low_degree_are_written_with_real_numbers(text):
    result = find_darboux(text, degree=1)
    formulas = [*(entry.polynomial for entry in result.darboux), *result.time_dependent]
    roots = sympy.Tuple(*formulas).atoms(sympy.CRootOf)
    assert roots and all(root.is_real for root in roots)
    assert all(obeys(result, entry.polynomial, entry.cofactor) for entry in result.darboux)


@pytest.mark.parametrize(
    ("text", "degree", "wanted"),
    [
        ("x' = x^2 + 1", 1, "atan(x) - t"),
        ("x' = 1; y' = y^2 - 1", 1, "x - t"),
        ("x' = x + y; y' = y + z; z' = z", 2, "(2*x*z - y**2)/z**2"),
        ("x' = x^4; y' = -x^4*y^2 - a", 3, "atan((x**2*y - x)/sqrt(a)) - sqrt(a)/x"),
        (
            "x' = x; y' = y - x*y^2 + a*x^3",
            2,
            "sqrt(a)*x**2 + log(x - y/sqrt(a)) - log(x + y/sqrt(a))",
        ),
    ],
)
def test_integrals_take_their_short_form(text, degree, wanted):
    result = find_darboux(text, degree=degree)
    found = result.integrals + result.time_dependent
    assert any(sign * sympy.sympify(wanted) in found for sign in (1, -1))


def test_roots_of_a_high_degree_stay_in_complex_form():
    (integral,) = find_darboux("x' = x^15 - x - 1", degree=1).time_dependent
    assert not integral.has(sympy.atan, sympy.CRootOf)


def test_the_exponents_of_a_linear_system_are_its_eigenvalues():
    result = find_darboux("x' = a*x + b*y; y' = c*x + d*y", degree=1)
    (integral,) = result.integrals
    assert obeys(result, integral)
    doubled = [abs(value(2 * entry.cofactor)) for entry in result.darboux]
    assert sorted(abs(value(f.exp)) for f in integral.args) == pytest.approx(sorted(doubled))


def test_a_complex_system_keeps_its_own_numbers():
    result = find_darboux("x' = I*x; y' = y + x^2", degree=2)
    x, y = result.system.variables
    assert [entry.cofactor for entry in result.darboux] == [sympy.I, 1]
    assert rank(result, [*result.integrals, x**sympy.I * (x**2 + (1 - 2 * sympy.I) * y)]) == 1


def test_cofactors_belong_to_the_system_as_given():
    result = find_darboux("x' = -v*x/(k + x); y' = v*x/(k + x)", degree=1)
    x, y, k, v = sympy.symbols("x y k v")
    assert {entry.polynomial: entry.cofactor for entry in result.darboux} == {
        x: -v / (k + x),
        x + y: 0,
    }
    (timed,) = result.time_dependent
    assert obeys(result, timed)


def test_the_time_is_a_variable_where_the_equations_hold_it():
    result = find_darboux("x' = t*x", degree=2)
    (integral,) = result.integrals
    assert not result.time_dependent
    assert integral in (sign * sympy.sympify("2*log(x) - t**2") for sign in (1, -1))


def test_a_quartic_curve_with_a_parameter():
    text = """
        x' = 6*(1 + a)*x + 2*y - 6*(2 + a)*x^2 + 12*x*y
        y' = 15*(1 + a)*y + 3*a*(1 + a)*x^2 - 2*(9 + 5*a)*x*y + 16*y^2
    """
    filipstov = sympy.sympify("3*(1 + a)*(a*x**2 + y)**2 + 2*y**2*(2*y - 3*(1 + a)*x)")
    result = find_darboux(text, degree=4)
    assert [entry.polynomial for entry in result.darboux] == [filipstov.expand()]
    assert result.complete
