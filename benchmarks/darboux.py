"""Times the search for the Darboux polynomial of degree 10 of an ABC Lotka–Volterra system."""

import sys
import time

import sympy

import exactint

SYSTEM = "x' = x*(y/2 + z); y' = y*(2*z + x); z' = z*(y - 11*x/9)"
DEGREE = 10


def main() -> int:
    start = time.perf_counter()
    result = exactint.find_darboux(SYSTEM, degree=DEGREE)
    degrees = [int(sympy.total_degree(entry.polynomial)) for entry in result.darboux]
    seconds = time.perf_counter() - start
    print(f"degrees {degrees}, complete: {result.complete}, {seconds:.1f} s")
    return 0 if DEGREE in degrees else 1


if __name__ == "__main__":
    sys.exit(main())
