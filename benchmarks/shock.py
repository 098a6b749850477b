"""The generalized gamma, the shock model and their two pages: python -m benchmarks.shock"""

import itertools
import statistics
import time

import numpy as np

import explorer as ex
from explorer.apps.autopsy import PAGE, controls
from explorer.apps.papers.gasemyr_natvig import PAIR, TIMES


def milliseconds(work, repeats):
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1e3 * statistics.median(times)


def fits():
    yield "parallel pair, 5 records", PAIR, ex.AutopsyData(TIMES, [{1, 2}] * 5), ["auto"]
    for system, seen, methods in [
        ("station", 30, ["auto", "gibbs", "moment_matched", "independence", "staged"]),
        ("pair", 200, ["auto"]),
        ("eight", 200, ["auto", "gibbs"]),
    ]:
        settings = PAGE.settings(system=system, seen=seen)
        model, data = controls.model(settings, None), controls.fitted_records(settings, None)
        yield f"{controls.PRESETS[system].label}, {seen} records", model, data, methods
    for size in (10, 1000, 100_000):
        data = ex.LifeData(left=np.linspace(0.5, 2, size), suspensions=np.ones(size))
        yield f"{size:,} inspection times", ex.Exponential(ex.Gamma(1, 1)), data, ["auto"]


def main():
    print("| To means and sds | Route | ms | Effective size |\n|---|---|---:|---:|")
    for label, model, data, methods in fits():
        for method in methods:

            def work(model=model, data=data, method=method):
                post = model.fit(data, method)
                return post, [(post[name].mean(), post[name].std()) for name in post]

            post = work()[0]
            worth = getattr(post, "effective_size", None)
            size = "exact" if worth is None else f"{worth:,.0f}"
            print(f"| {label} | {post.method} | {milliseconds(work, 5):.2f} | {size} |")
    print("\n| View after a move of the prior | ms | ÷ Competing risks |\n|---|---:|---:|")
    first = None
    for slug, slider in {"competing-risks": "a1", "inspection": "a", "autopsy": "single_a"}.items():
        for tab in ex.apps.load(slug).tabs if first else ["posterior"]:
            moves = ({"tab": tab, slider: 2 + step / 100} for step in itertools.count())
            cost = milliseconds(lambda s=slug, m=moves: ex.apps.view(s, next(m)), 30)
            first = first or cost
            print(f"| {slug}: {tab} | {cost:.1f} | {cost / first:.2f} |")


if __name__ == "__main__":
    main()
