"""The other ways to get the same kernel. Each takes a problem and returns the dimension."""

import subprocess
from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import lcm
from operator import add

import sympy
from flint import fmpz_mat
from problems import Problem
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import ring

Monomial = tuple[int, ...]


def _monomials(size: int, degree: int) -> Iterator[Monomial]:
    """By falling degree, the order in which elimination fills in least."""
    for total in range(degree, 0, -1):
        for chosen in combinations_with_replacement(range(size), total):
            yield tuple(map(chosen.count, range(size)))


def _lie_rows(problem: Problem) -> tuple[list[dict[int, int]], int]:
    """The sparse integer matrix of L, built on exponent tuples, which beats ring products."""
    polynomials, *_ = ring(list(problem.rates), sympy.QQ)
    rates = [polynomials(sympy.sympify(rate)) for rate in problem.rates.values()]
    scale = lcm(*(int(c.denominator) for rate in rates for c in rate.values()))
    shifts: dict[Monomial, list[tuple[int, int]]] = {}
    for i, rate in enumerate(rates):
        for e, c in rate.items():
            shifts.setdefault((*e[:i], e[i] - 1, *e[i + 1 :]), []).append((i, int(c * scale)))
    rows: dict[Monomial, dict[int, int]] = {}
    for column, monomial in enumerate(_monomials(len(rates), problem.degree)):
        for shift, parts in shifts.items():
            if entry := sum(c * monomial[i] for i, c in parts):
                rows.setdefault(tuple(map(add, monomial, shift)), {})[column] = entry
    return list(rows.values()), problem.unknowns


def sympy_script(problem: Problem) -> int:
    rows, width = _lie_rows(problem)
    entries = {i: {j: sympy.QQ(a) for j, a in row.items()} for i, row in enumerate(rows)}
    reduced, pivots = DomainMatrix(entries, (len(rows), width), sympy.QQ).rref(method="GJ")
    return reduced.nullspace_from_rref(pivots).shape[0]


def dense_flint(problem: Problem) -> int:
    rows, width = _lie_rows(problem)
    matrix = fmpz_mat(len(rows), width)
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j] = entry
    # The echelon form holds the nullspace, without the square matrix that `nullspace` returns.
    return width - matrix.rref()[2]


def singular(problem: Problem) -> tuple[int, float]:
    """The dimension from `syz`, and its seconds by Singular's clock.

    Singular is handed the sparse columns ready made, since its own `coeffs` builds a dense matrix.
    """
    rows, width = _lie_rows(problem)
    columns: list[list[str]] = [[] for _ in range(width)]
    for i, row in enumerate(rows, 1):
        for j, entry in row.items():
            columns[j].append(f"({entry})*gen({i})")
    filling = (f"C[{j}] = {'+'.join(terms)};" for j, terms in enumerate(columns, 1) if terms)
    script = "\n".join(
        [
            f"ring R = 0, (z), (c, dp); module C; C[{width}] = 0;",
            *filling,
            'system("--ticks-per-sec", 1000); int start = rtimer; int dimension = size(syz(C));',
            'print(string(dimension) + " " + string(rtimer - start)); quit;',
        ]
    )
    command = ["Singular", "--quiet", "--no-rc", "--no-warn"]
    output = subprocess.run(command, input=script, capture_output=True, text=True)
    if output.returncode:
        raise RuntimeError(f"Singular failed: {output.stdout[-200:]} {output.stderr[-200:]}")
    dimension, milliseconds = output.stdout.split()
    return int(dimension), int(milliseconds) / 1000
