"""Options, limits, and what the report says."""

import pytest
import sympy

from exactint.api.darboux import find_darboux
from exactint.errors import InputError, LimitError

PREDATORS = "u' = u*(v - 2); v' = v*(1 - u)"


@pytest.mark.parametrize("degree", [0, -1, 1.5, "2", None, True])
def test_a_bad_degree_is_refused(degree):
    with pytest.raises(InputError, match="degree"):
        find_darboux(PREDATORS, degree=degree)


@pytest.mark.parametrize(
    ("text", "degree"),
    [
        (PREDATORS, 10**6),
        ("x' = x^(1/50); y' = y", 1),
        ("; ".join(f"x{i}' = x{i}" for i in range(30)), 5),
        ("; ".join(f"x{i}' = 1/(1 + x{i})" for i in range(20)), 1),
    ],
)
def test_an_oversized_request_names_the_limit(text, degree):
    with pytest.raises(LimitError, match="limit"):
        find_darboux(text, degree=degree)


def test_results_are_in_the_symbols_of_the_caller():
    u, v = sympy.symbols("u v", positive=True)
    result = find_darboux({u: u * (v - 2), v: v * (1 - u)}, degree=1)
    assert [(e.polynomial, e.cofactor) for e in result.darboux] == [(u, v - 2), (v, 1 - u)]
    assert result.integrals == [sympy.log(u) + 2 * sympy.log(v) - u - v]


def test_the_report_comes_as_text_json_and_latex(capsys):
    stages = []
    result = find_darboux(PREDATORS, degree=2, progress=lambda _, done: stages.append(done))
    assert "The list is complete" in str(result)
    assert r"\log" in result.latex()
    assert result.to_dict()["darboux"][0] == {"polynomial": "u", "cofactor": "v - 2"}
    assert stages == sorted(stages) and stages[-1] == 1
    assert capsys.readouterr() == ("", "")


def test_an_empty_list_is_a_theorem():
    result = find_darboux("x' = y; y' = -x + (1 - x^2)*y", degree=3)
    assert "Theorem. There is no Darboux polynomial up to degree 3." in str(result)


def test_what_is_not_proved_is_said_and_the_plain_ones_are_still_found():
    result = find_darboux("x' = x*(1 + y^40 + z^40); y' = x^41 + z; z' = y^41 - x*z^40", degree=1)
    assert not result.complete
    assert [str(entry.polynomial) for entry in result.darboux] == ["x"]
    assert "may be missing" in result.not_covered[0]
    assert "Not covered" in str(result) and "complete" not in str(result)
