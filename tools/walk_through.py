"""Simulate the walk-through's files and take its pictures: python -m tools.walk_through"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

import explorer as ex
from tools.browser import PROJECTOR, Visitor, chromium
from tools.serving import serving

FOLDER = Path(__file__).parent.parent / "docs" / "walk-through"


def _lives(lives: np.ndarray, ends: np.ndarray | float, **columns: object) -> pd.DataFrame:
    hours = np.ceil(np.minimum(lives, ends)).astype(int)
    return pd.DataFrame({"Hours": hours, "Status": np.where(lives < ends, "F", "S"), **columns})


def simulated() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(0)
    ages = 100 * np.ceil(rng.triangular(0, 3, 21, 1700))
    bearings = _lives(11_000 * rng.weibull(2, ages.size), ages)
    surge, wear = 450 * rng.weibull(0.7, 40), 340 * rng.weibull(4.5, 40)
    modes = np.where(np.minimum(surge, wear) >= 300, "", np.where(surge < wear, "Surge", "Wear"))
    test = ex.examples.capacitor_test()
    capacitors = _lives(test.upper, 3000, Count=test.count, Celsius=test.covariates["Celsius"])
    names = np.repeat(["Acme", "Borg"], 25)
    seals = np.where(names == "Acme", 850, 1900) * rng.weibull(2.5, 50)
    months = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul"]
    returns = pd.DataFrame({"Month": months[:-1], "Shipped": [1000, 1200, 900, 1100, 1300, 1250]})
    chances = np.diff(1 - np.exp(-((np.arange(7) / 40) ** 1.6)))
    for k, month in enumerate(months[1:]):
        seen = rng.binomial(returns.Shipped[: k + 1], chances[k::-1])
        returns[month] = pd.array([*seen, *[None] * (5 - k)], "Int64")
    slipped = _lives(900 * rng.weibull(3, 20), 1200)
    slipped.loc[slipped.index[slipped.Status == "F"][6], "Hours"] *= 100
    return {
        "bearings": bearings.value_counts().rename("Count").sort_index().reset_index(),
        "controllers": _lives(np.minimum(surge, wear), 300, Mode=modes),
        "capacitors": capacitors,
        "seals": _lives(seals, 1500, Supplier=names),
        "returns": returns,
        "slipped": slipped,
    }


def _take_offer(visitor: Visitor) -> None:
    visitor.page.locator("[data-offer]").first.click()
    visitor.page.locator(".rx-moved").wait_for()
    visitor.settle()


def _set(**settings: object) -> Callable[[Visitor], object]:
    return lambda visitor: [visitor.set(name, value) for name, value in settings.items()]


#: What the reader does after opening each file.
STEPS: dict[str, list[Callable[[Visitor], object]]] = {
    "bearings": [_set(required=8000, shape_low=1.5, shape_high=3)],
    "controllers": [_set(tab="causes")],
    "capacitors": [_take_offer, _set(use=55)],
    "seals": [_take_offer],
    "returns": [_take_offer],
    "slipped": [lambda visitor: visitor.page.get_by_role("button", name="Check row").click()],
}


def shoot(files: dict[str, Path], folder: Path) -> None:
    with serving() as server, chromium() as browser:
        for name, path in files.items():
            visitor = Visitor(browser.new_page(viewport=PROJECTOR))  # type: ignore[arg-type]
            visitor.open(server.page("your-data")).upload(path)
            for step in STEPS[name]:
                step(visitor)
            visitor.page.wait_for_timeout(700)
            visitor.page.screenshot(path=(picture := folder / f"{name}.png"))
            Image.open(picture).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(
                picture
            )
            print(name, visitor.text(), *visitor.errors, sep="\n  ")
            visitor.page.close()


def main() -> None:
    for name, table in simulated().items():
        table.to_csv(FOLDER / f"{name}.csv", index=False)
    shoot({name: FOLDER / f"{name}.csv" for name in STEPS}, FOLDER)


if __name__ == "__main__":
    main()
