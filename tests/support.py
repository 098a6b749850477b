"""What the tests share."""

import json
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent


@cache
def reference(paper):
    """Independently computed values for a paper's examples."""
    return json.loads((ROOT / "tests" / "reference" / f"{paper}.json").read_text())
