"""JAGS and `reliability` on Example 2.2."""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import explorer as ex
from benchmarks.peers.nuts import CHAINS, Draws
from explorer.numerics.threads import thread_map

# JAGS moves one parameter at a time, so u = λ (b + Σ t^β) frees each rate from its shape.
# The likelihood enters through a Poisson zero.
_MODEL = """model {{
  fraction ~ dbeta({early.shape.p}, {early.shape.q})
  excess ~ dgamma({late.shape.a}, {late.shape.b})
  beta1 <- {early.shape.low} + ({early.shape.high} - {early.shape.low}) * fraction
  beta2 <- {late.shape.shift} + excess
  u1 ~ dgamma({early.a}, 1)
  u2 ~ dgamma({late.a}, 1)
  powers1 <- pow(t, beta1)
  powers2 <- pow(t, beta2)
  exposure1 <- {early.b} + sum(powers1)
  exposure2 <- {late.b} + sum(powers2)
  theta1 <- pow(exposure1 / u1, 1 / beta1)
  theta2 <- pow(exposure2 / u2, 1 / beta2)
  hazards <- (beta1 * u1 / exposure1) * powers1 + (beta2 * u2 / exposure2) * powers2
  zero ~ dpois(1000 + {early.a} * log(exposure1) + {late.a} * log(exposure2) - sum(log(hazards)))
}}"""
_NAMES = ("theta1", "theta2", "beta1", "beta2")
_WARM_UP = 400


def jags_draws(model: ex.PolyWeibull, data: ex.LifeData, draws: int, seed: int) -> Draws:
    """One process a chain. JAGS has no compiled form to keep, so each reads the model anew."""
    seeds = range(CHAINS * seed + 1, CHAINS * (seed + 1) + 1)
    chains = np.array(thread_map(partial(_jags_chain, model, data, draws), seeds))
    return {name: chains[:, k] for k, name in enumerate(_NAMES)}


def _jags_chain(model: ex.PolyWeibull, data: ex.LifeData, draws: int, seed: int) -> np.ndarray:
    early, late = model.causes
    script = ['model in "model"', 'data in "data"', "compile", 'parameters in "start"']
    script += ["initialize", f"adapt {_WARM_UP}", *(f"monitor {name}" for name in _NAMES)]
    script += [f"update {draws}", "coda *", "exit\n"]
    times = np.repeat(data.lower, data.count).tolist()
    files = {
        "model": _MODEL.format(early=early, late=late),
        "data": f"t <- c({', '.join(map(repr, times))})\nzero <- 0\n",
        "start": f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {seed}\n',
        "script": "\n".join(script),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
        return np.loadtxt(Path(folder, "CODAchain1.txt"), usecols=1).reshape(len(_NAMES), draws)


def maximum_likelihood_shapes(data: ex.LifeData) -> tuple[float, float]:
    from reliability.Fitters import Fit_Weibull_CR

    failures = np.repeat(data.lower, data.count)
    fit = Fit_Weibull_CR(failures=failures, show_probability_plot=False, print_results=False)
    return fit.beta_1, fit.beta_2
