"""The statement of a certificate in words, written from the same data that the proof used."""

from gmpy2 import mpq

from .certificate import Certificate, Lattice
from .limits import Limits
from .polynomials import Denominator, Exponents, Polynomial


def statement(file: Certificate, unknowns: int, independent: int, limits: Limits) -> str:
    writer = _Writer(file, limits)
    lines = ["Consider the system"]
    for name, rate in zip(file.variables, file.rates, strict=True):
        lines.append(f"  {name}' = {writer.fraction(*rate)}")
    if len(file.theta) > 2:
        minimal = {(k, *writer.blank): mpq(c) for k, c in enumerate(file.theta) if c}
        lines.append(
            f"where {writer.names[0]} is any complex root of {writer.polynomial(minimal)}."
        )
    if file.parameters:
        names = ", ".join(file.parameters)
        lines.append(f"The constant parameters {names} are generic, that is, indeterminates.")
    lines.append(f"The ansatz is the span of {writer.ansatz(unknowns)}.")
    if not file.dimension:
        return "\n".join([*lines, "It holds no first integral other than 0."])
    lines.append(
        f"The first integrals in it form a space of dimension exactly {file.dimension}, which has "
        "a basis of products of"
    )
    lines += (f"  {writer.polynomial(integral)}" for integral in file.integrals)
    least = "" if independent == len(file.integrals) else "at least "
    lines.append(f"The number of these that are functionally independent is {least}{independent}.")
    return "\n".join(lines)


class _Writer:
    def __init__(self, file: Certificate, limits: Limits) -> None:
        self.file, self.limits, self.written, theta = file, limits, 0, "theta"
        while theta in file.variables + file.parameters:
            theta += "_"
        self.names = [theta, *file.variables, *file.parameters]
        self.blank = (0,) * len(file.roots)

    def counted(self, text: str) -> str:
        """A short file can repeat a long name or divisor many times."""
        self.written += len(text)
        self.limits.hold(self.written, self.limits.bytes, "characters in the statement")
        return text

    def monomial(self, exponents: Exponents) -> str:
        powers = (mpq(e, root) for e, root in zip(exponents, [1, *self.file.roots], strict=False))
        pairs = zip(self.names, powers, strict=False)
        return self.counted("*".join(_power(name, k) for name, k in pairs if k))

    def polynomial(self, polynomial: Polynomial) -> str:
        text = ""
        for exponents in sorted(polynomial, key=lambda e: (sum(e), e), reverse=True):
            c, monomial = polynomial[exponents], self.monomial(exponents)
            number = self.counted(str(abs(c)))
            factors = [number] * (number != "1" or not monomial) + [monomial] * bool(monomial)
            text += (" - " if c < 0 else " + ") + "*".join(factors)
        return "-" * text.startswith(" -") + text[3:] or "0"

    def fraction(self, numerator: Polynomial, denominator: Denominator) -> str:
        if not denominator:
            return self.polynomial(numerator)
        divisors = {k: f"({self.polynomial(self.file.divisors[k])})" for k in denominator}
        below = "/".join(_power(divisors[k], power) for k, power in denominator.items())
        return f"({self.polynomial(numerator)})/{below}"

    def ansatz(self, unknowns: int) -> str:
        ansatz, file = self.file.ansatz, self.file
        if not isinstance(ansatz, Lattice):
            return f"the {unknowns} terms " + ", ".join(self.monomial((0, *e)) for e in ansatz)
        weights = [grade * root for grade, root in zip(ansatz.grades, file.roots, strict=False)]
        text = f"the {unknowns} non-constant monomials in {', '.join(file.variables)} of "
        if len(set(weights)) == 1:
            text += f"total degree at most {mpq(ansatz.bound, weights[0])}"
        else:
            text += (
                f"weight at most {ansatz.bound}, where they weigh {', '.join(map(str, weights))}"
            )
        for i, name in enumerate(file.variables):
            low, step = mpq(ansatz.lowest[i], file.roots[i]), mpq(ansatz.strides[i], file.roots[i])
            if (low, step) != (0, 1):
                text += (
                    f", with the exponents {low}, {low + step}, {low + 2 * step}, ... for {name}"
                )
        return text


def _power(base: str, exponent: mpq) -> str:
    if exponent == 1:
        return base
    return f"{base}^{exponent}" if exponent > 0 and exponent % 1 == 0 else f"{base}^({exponent})"
