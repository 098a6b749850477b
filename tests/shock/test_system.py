import numpy as np
import pytest

import explorer as ex
from explorer import System
from tests.shock.cases import random_model, subsets


def sets(text):
    return {frozenset(word) for word in text.split()}


def test_the_bridge():
    bridge = System.bridge()
    assert set(bridge.minimal_paths) == sets("AD BE ACE BCD")
    assert set(bridge.minimal_cuts) == sets("AB DE ACE BCD")
    signs = bridge.signed_domination()
    # The textbook polynomial 2p² + 2p³ - 5p⁴ + 2p⁵.
    assert np.bincount([*map(len, signs)], [*signs.values()]).tolist() == [0, 0, 2, 2, -5, 2]


def test_one_system_written_in_many_ways():
    ways = [
        System(paths=[{"P", "A"}, {"P", "B"}, {"P", "A", "B"}]),
        System(cuts=[{"P"}, {"A", "B"}]),
        System.series("P", System.parallel("A", "B")),
        System.k_out_of_n(2, "P", System.k_out_of_n(1, "A", "B")),
        System.parse("P AND (A or B)"),
        System.parse("P & A | B & P"),
        System.parse('series("P", 1 of (A, B))'),
    ]
    assert len(set(ways)) == 1
    assert ways[0] != System.parse("P or A and B")


@pytest.mark.parametrize("seed", range(10))
def test_cuts_paths_text_and_domination_describe_the_same_function(seed):
    system = random_model(np.random.default_rng(seed)).system
    signs = system.signed_domination()
    assert System.parse(str(system)) == system
    for failed in subsets(system.components):
        works = system.works(failed)
        assert works == any(not path & failed for path in system.minimal_paths)
        assert works != any(cut <= failed for cut in system.minimal_cuts)
        assert works == sum(sign for members, sign in signs.items() if not members & failed)


def test_awkward_names_survive_as_text():
    system = System.bridge("main pump", "or", 2, "v10", System.k_out_of_n(2, "v9", "β", "x-1"))
    assert eval(repr(system)) == system
    assert system.components.index("v9") < system.components.index("v10")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "its end where a component's name"),
        ("A or", "its end"),
        ("A B", "'B' where 'and', 'or'"),
        ("(A or B", r"where '\)'"),
        ("A + B", "'\\+'"),
        ('A or "', "name"),
        ("3 of (A, B)", "3 of 2"),
        ("0 of (A)", "0 of 1"),
        ("bridge(A, B)", "5 parts"),
        ("(" * 500 + "A" + ")" * 500, "nested"),
        (" or ".join(f"c{i}" for i in range(17)), "limit is 16"),
    ],
    ids=range(11),
)
def test_bad_text_is_refused(text, complaint):
    with pytest.raises(ex.InputError, match=complaint):
        System.parse(text)


@pytest.mark.parametrize(
    "given", [{}, {"paths": []}, {"paths": ["A", "B"]}, {"cuts": [set()]}, {"paths": [{1.5}]}]
)
def test_bad_sets_are_refused(given):
    with pytest.raises(ex.InputError):
        System(**given)
