"""Reading a certificate. Only its form is tested here; no key is optional and none is ignored."""

import json
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq, mpz

from .limits import Limits, MalformedError, OversizedError
from .polynomials import Denominator, Exponents, Polynomial, collect

_KEYS = (
    "format dimension variables parameters roots theta divisors rates "
    "ansatz integrals basis witness"
)
_RATIONAL = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")
_LARGEST = 10**12
_MOST_DIGITS = 100_000
_MOST_SYMBOLS = 5000
_MOST_THETA = 256
_MOST_PRIME_BITS = 16_384


@dataclass(frozen=True)
class Lattice:
    """The exponents other than 0 with e_i in lowest_i + strides_i·ℕ and Σ grades_i·e_i ≤ bound."""

    grades: list[int]
    bound: int
    lowest: list[int]
    strides: list[int]


@dataclass(frozen=True)
class Certificate:
    dimension: int
    variables: list[str]
    parameters: list[str]
    roots: list[int]
    theta: list[int]
    divisors: list[Polynomial]
    rates: list[tuple[Polynomial, Denominator]]
    ansatz: Lattice | list[Exponents]
    integrals: list[Polynomial]
    basis: list[dict[int, int]]
    prime: int
    root: int
    point: list[int]
    order: list[int]
    weights: list[int]


def parse(data: bytes, limits: Limits) -> Certificate:
    limits.hold(len(data), limits.bytes, "bytes")
    try:
        raw = json.loads(data, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise MalformedError(f"line {error.lineno}: not JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise MalformedError("not JSON text, or nested or numbered past all use") from None
    if isinstance(raw, dict) and _integer(raw.get("format"), "format") != 1:
        raise MalformedError(f"format {raw['format']} is not known; this checker reads format 1")
    raw = _object(raw, "top level", _KEYS)
    variables, parameters = (_list(raw[key], key) for key in ("variables", "parameters"))
    names, size = variables + parameters, len(variables)
    limits.hold(len(names), _MOST_SYMBOLS, "names")
    if not variables or not all(isinstance(name, str) and name.isidentifier() for name in names):
        raise MalformedError("variables and parameters: expected names, and at least one variable")
    if len({unicodedata.normalize("NFKC", name) for name in names}) < len(names):
        raise MalformedError("variables and parameters: a name occurs twice")
    theta = [_long(c, "theta") for c in _list(raw["theta"], "theta")]
    limits.hold(len(theta) - 1, _MOST_THETA, "for the degree of theta")
    if len(theta) < 2 or not theta[-1]:
        raise MalformedError("theta: expected a polynomial that is not constant")

    def polynomial(value: Any, where: str) -> Polynomial:
        terms = []
        for term in _list(value, where):
            coefficient, exponents = _list(term, where, 2)
            exponents = _integers(exponents, where, 1 + len(names))
            if not 0 <= exponents[0] < len(theta) - 1 or min(exponents[1 + size :], default=0) < 0:
                raise MalformedError(
                    f"{where}: an exponent of theta or a parameter is out of range"
                )
            terms.append((tuple(exponents), _rational(coefficient, where)))
        return collect(terms)

    divisors = [polynomial(one, "divisors") for one in _list(raw["divisors"], "divisors")]
    integrals = [polynomial(one, "integrals") for one in _list(raw["integrals"], "integrals")]
    rates = [
        _object(one, "rates", "numerator denominator") for one in _list(raw["rates"], "rates", size)
    ]
    witness = _object(raw["witness"], "witness", "prime root point order weights")
    prime = _long(witness["prime"], "witness.prime")
    limits.hold(prime.bit_length(), _MOST_PRIME_BITS, "bits in the prime")
    return Certificate(
        _integer(raw["dimension"], "dimension", 0),
        variables,
        parameters,
        _integers(raw["roots"], "roots", len(names), 1),
        theta,
        divisors,
        [
            (polynomial(one["numerator"], "rates"), _powers(one["denominator"], "rates", divisors))
            for one in rates
        ],
        _ansatz(raw["ansatz"], size),
        integrals,
        [_powers(one, "basis", integrals) for one in _list(raw["basis"], "basis")],
        prime,
        _long(witness["root"], "witness.root"),
        [_long(v, "witness.point") for v in _list(witness["point"], "witness.point", len(names))],
        _integers(witness["order"], "witness.order", size),
        _integers(witness["weights"], "witness.weights", size),
    )


def _ansatz(value: Any, size: int) -> Lattice | list[Exponents]:
    if isinstance(value, dict) and "monomials" in value:
        listed = _list(_object(value, "ansatz", "monomials")["monomials"], "ansatz.monomials")
        monomials = [tuple(_integers(one, "ansatz.monomials", size)) for one in listed]
        if len(set(monomials)) < len(monomials) or not all(map(any, monomials)):
            raise MalformedError("ansatz.monomials: one is constant, or occurs twice")
        return monomials
    value = _object(value, "ansatz", "grades bound lowest strides")
    return Lattice(
        _integers(value["grades"], "ansatz.grades", size, 1),
        _integer(value["bound"], "ansatz.bound"),
        _integers(value["lowest"], "ansatz.lowest", size),
        _integers(value["strides"], "ansatz.strides", size, 1),
    )


def _powers(value: Any, where: str, factors: list[Polynomial]) -> dict[int, int]:
    pairs = [_integers(pair, where, 2, 0) for pair in _list(value, where)]
    powers = {index: power for index, power in pairs if power and index < len(factors)}
    if len(powers) < len(pairs):
        raise MalformedError(f"{where}: an index is out of range or repeated, or a power is 0")
    return powers


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise MalformedError("a key occurs twice in one object")
    return dict(pairs)


def _object(value: Any, where: str, keys: str) -> dict[str, Any]:
    if not isinstance(value, dict) or value.keys() != set(keys.split()):
        raise MalformedError(
            f"{where}: expected an object with just the keys {keys.replace(' ', ', ')}"
        )
    return value


def _list(value: Any, where: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        raise MalformedError(f"{where}: expected a list" + f" of {length}" * (length is not None))
    return value


def _integer(value: Any, where: str, least: int | None = None) -> int:
    if type(value) is not int or (least is not None and value < least):
        raise MalformedError(
            f"{where}: expected an integer" + f", at least {least}" * (least is not None)
        )
    if abs(value) > _LARGEST:
        raise OversizedError(f"{where}: an integer is past the limit of {_LARGEST:,}")
    return value


def _integers(value: Any, where: str, length: int, least: int | None = None) -> list[int]:
    return [_integer(one, where, least) for one in _list(value, where, length)]


def _rational(value: Any, where: str) -> mpq:
    if not isinstance(value, str) or not _RATIONAL.fullmatch(value):
        raise MalformedError(f'{where}: expected a rational number in a string, such as "-3/20"')
    if len(value) > _MOST_DIGITS:
        raise OversizedError(f"{where}: a number is past the limit of {_MOST_DIGITS:,} digits")
    return mpq(*(mpz(part, 10) for part in value.split("/")))


def _long(value: Any, where: str) -> int:
    number = _rational(value, where)
    if number.denominator != 1:
        raise MalformedError(f"{where}: expected an integer in a string")
    return int(number)
