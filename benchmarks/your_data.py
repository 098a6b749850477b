"""What one move of each slider costs on the page "Your data": python -m benchmarks.your_data"""

import numpy as np

from benchmarks.timing import timed
from explorer import apps

# The tab, the slider, a value to move around, and any other settings.
MOVES = [
    ("answer", "share", 10, {}),
    ("answer", "required", 7000, {}),
    ("answer", "mission", 2000, {}),
    ("answer", "horizon", 3000, {}),
    ("answer", "cost_ratio", 5, {}),
    ("causes", "factor", 2, {}),
    ("fleet", "horizon", 3000, {}),
    ("maintenance", "field_ratio", 20, {}),
    ("test", "duration", 7000, {}),
    ("test", "confidence", 88, {}),
    ("answer", "a", 2, {"prior": "own", "shape": 4}),
    ("answer", "stop_time", 12_000, {"censoring": "time"}),
    ("models", "stop_time", 12_000, {"censoring": "time"}),
]


def main() -> None:
    print("| Tab | Slider | Refits | Median ms a view |\n|---|---|---|---|")
    for tab, name, value, others in MOVES:
        moves = [{"tab": tab, name: value * 1.01**step, **others} for step in range(9)]
        seconds = [timed(apps.view, "your-data", move)[0] for move in moves]
        print(f"| {tab} | {name} | {'yes' if others else 'no'} | {1e3 * np.median(seconds):.1f} |")


if __name__ == "__main__":
    main()
