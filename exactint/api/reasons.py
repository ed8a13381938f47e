"""The theorem behind a bound for all degrees, and the data that it was applied to, in words."""

from __future__ import annotations

from exactint.api.embeddings import embeddings
from exactint.api.report import EQUALS, Part, counted, listed, vector
from exactint.proofs.bounds import Bound
from exactint.proofs.spectra import linearization
from exactint.systems.system import System


def reason(system: System, bound: Bound, quasi: bool) -> list[Part]:
    parts = _theorem(system, bound, quasi)
    if bound.values:
        steps = system._flow.steps[system._flow.size :]
        parts.append(". The parameters were set to ")
        for parameter, root, step in zip(system.parameters, bound.values, steps, strict=True):
            parts += [parameter, EQUALS, system._printer.expression(system._flow.field(root**step))]
            parts.append(", ")
        parts.append("and a bound at particular values holds for generic ones")
    return parts


def _theorem(system: System, bound: Bound, quasi: bool) -> list[Part]:
    import sympy

    flow, balance = bound.flow, bound.balance
    if bound.equilibrium is not None:
        point = bound.equilibrium
        embed = embeddings(system, point)[0]
        coordinates = point.images[1 : flow.size + 1]
        relations = "integer relations" if quasi and not all(coordinates) else "resonances"
        return [
            "Poincaré's theorem on resonances, at the equilibrium ",
            *vector(embed(z**step) for z, step in zip(coordinates, flow.steps, strict=False)),
            ": the eigenvalues are ",
            *listed(embed.eigenvalues(linearization(flow, point))),
            f", and their {relations} have rank {_rank(bound)}",
        ]
    if balance is None:
        if not any(flow.rates):
            return [f"there are only {counted(flow.size, 'variable')}"]
        return [f"a nonzero vector field in n = {flow.size} variables has at most n - 1"]
    embed = embeddings(system, balance.point)[0]
    place = [
        *vector(map(embed, balance.leading_coefficients)),
        " with the weights ",
        *vector(map(sympy.Rational, balance.powers)),
    ]
    if bound.obstacle is not None:
        return [
            "the Morales-Ramis theorem: the dominant part is a homogeneous potential of degree "
            f"{bound.obstacle.degree}, and at the balance ",
            *place,
            " its Hessian has the eigenvalue ",
            embed(bound.obstacle.eigenvalue),
            ", which is not in the Morales-Ramis table",
        ]
    return [
        "the theorem of Furta and Goriely, at the balance ",
        *place,
        ": the Kovalevskaya exponents are ",
        *listed(embed.eigenvalues(balance.kovalevskaya_matrix)),
        f", and the combinations of them that can be an integral's weight have rank {_rank(bound)}",
    ]


def _rank(bound: Bound) -> str:
    return f"at most {bound.value}" if bound.value else "0"
