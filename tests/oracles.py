"""Independent computations in plain SymPy, and random systems with known integrals."""

from itertools import combinations_with_replacement

import sympy
from sympy.polys.matrices import DomainMatrix


def monomials(variables, degree):
    return [
        sympy.Mul(*chosen)
        for total in range(1, degree + 1)
        for chosen in combinations_with_replacement(variables, total)
    ]


def derivative(equations, function):
    return sum(function.diff(x) * rate for x, rate in equations.items())


def is_conserved(equations, function):
    return sympy.cancel(sympy.expand(derivative(equations, function))) == 0


def span_rank(functions, variables):
    """The dimension of the span of polynomials, over the field of their coefficients."""
    rows = [sympy.Poly(function, *variables).as_dict() for function in functions]
    keys = sorted({key for row in rows for key in row})
    if not keys:
        return 0
    entries = [[row.get(key, sympy.S.Zero) for key in keys] for row in rows]
    matrix = DomainMatrix.from_list_sympy(len(rows), len(keys), entries, extension=True)
    return matrix.to_field().to_sparse().rank()


def dimension(equations, degree):
    """The dimension of the polynomial integrals up to a degree, by undetermined coefficients."""
    variables = list(equations)
    common = sympy.lcm([sympy.denom(sympy.together(rate)) for rate in equations.values()])
    cleared = {x: sympy.cancel(rate * common) for x, rate in equations.items()}
    terms = monomials(variables, degree)
    return len(terms) - span_rank([derivative(cleared, term) for term in terms], variables)


def random_polynomial(rng, variables, degree, terms):
    chosen = rng.sample(monomials(variables, degree), terms)
    return sympy.Add(*(rng.choice([-3, -2, -1, 1, 2, 3]) * monomial for monomial in chosen))


def conserving(rng, variables, integral):
    """The field A·∇Φ for a random skew matrix A of constants and variables."""
    rates = dict.fromkeys(variables, sympy.S.Zero)
    for place, x in enumerate(variables):
        for y in variables[place + 1 :]:
            entry = rng.randint(1, 3) * rng.choice([1, 1, *variables])
            rates[x] += entry * integral.diff(y)
            rates[y] -= entry * integral.diff(x)
    return rates


def change_variables(rng, equations, integrals):
    """The system and its integrals after a random invertible linear substitution."""
    variables = list(equations)
    matrix = sympy.zeros(len(variables))
    while not matrix.det():
        matrix = sympy.Matrix(len(variables), len(variables), lambda *_: rng.randint(-1, 2))
    old = dict(zip(variables, matrix * sympy.Matrix(variables), strict=True))
    rates = matrix.inv() * sympy.Matrix(list(equations.values())).xreplace(old)
    moved = {x: sympy.expand(rate) for x, rate in zip(variables, rates, strict=True)}
    return moved, [sympy.expand(integral.xreplace(old)) for integral in integrals]
