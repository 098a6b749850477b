"""A system's text, and so its repr and a copied script, holds any component name."""

import pytest

import explorer as ex


@pytest.mark.parametrize("name", ['3" valve', '"main"', '"', "it's $5\n<b>", "or"])
def test_a_name_survives_the_text(name):
    system = ex.System(paths=[{name, "A"}, {"B"}])
    again = ex.System.parse(str(system))
    assert again == system
    assert name in again.components
