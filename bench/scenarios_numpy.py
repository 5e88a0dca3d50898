"""Time hourly scenarios of the default price model, garch-evt, in vectorised NumPy and in bidsim.

    bidsim fit prices.csv --out model.json
    python bench/scenarios_numpy.py model.json

It reads a model fitted to an hourly history with load, and does bidsim's work
with bidsim's shortcuts: tabulated quantiles, and batches that stay in the cache.
Only sampling is timed, as CPU time. With --check it also holds its prices against
a file from 'bidsim simulate', and exits with status 1 if they disagree.
"""

import argparse
import json
import sys
import time
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from common import Array, go_metrics
from numpy.typing import NDArray

Index = NDArray[np.intp]

DAYS, BATCH, LAGS = 7, 2000, 7
SCORES = np.linspace(-6, 6, 4097)
PROBABILITIES = np.array([NormalDist().cdf(score) for score in SCORES])


def look_up(table: Array, score: Array) -> Array:
    place = (np.clip(score, -6, 5.999) + 6) * (4096 / 12)
    cell = place.astype(np.intp)
    low = table[cell]
    return low + (place - cell) * (table[cell + 1] - low)


def empirical(values: Array, p: Array) -> Array:
    return np.interp(p, (np.arange(len(values)) + 0.5) / len(values), np.sort(values))


def pareto(tail: dict[str, float], beyond: Array) -> Array:
    growth = np.expm1(tail["xi"] * np.log(tail["share"] / beyond))
    return tail["threshold"] + tail["sigma"] * growth / tail["xi"]


def lagged(y: Array) -> Array:
    """Row t holds the week before y[LAGS + t], oldest day first."""
    return np.lib.stride_tricks.sliding_window_view(y[:-1], LAGS)


@dataclass
class Pool:
    """The recent days of one kind and then all of them, each by mean price."""

    recent: int
    days: Index
    means: Array
    surprises: Array
    floor: float


class Model:
    def __init__(self, saved: dict[str, Any]) -> None:
        history = saved["history"]
        self.prices = np.reshape(history["price"], (-1, 24))
        self.loads = np.reshape(history["load"], (-1, 24)) / history["peak_load"]
        self.correlation: float = history["load_price_correlation"]
        self.daily: Array = self.prices.mean(axis=1)
        self.n = len(self.daily)
        self.dates = np.datetime64(history["start"]).astype(int) + np.arange(self.n + DAYS)
        self.weekdays = (self.dates + 3) % 7  # Monday is 0
        self.centre = float(np.median(self.daily))
        self.spread = float(1.4826 * np.median(np.abs(self.daily - self.centre)))
        self.prepare_price(saved)
        self.prepare_load()
        self.prepare_shapes()

    def level(self, price: Array) -> Array:
        return np.arcsinh((price - self.centre) / (3 * self.spread))

    def prepare_price(self, saved: dict[str, Any]) -> None:
        p = saved["parameters"]
        self.intercepts = np.array([p[day] for day in "mon tue wed thu fri sat sun".split()])[self.weekdays]
        self.phi = np.array([p[f"phi{lag}"] for lag in range(LAGS, 0, -1)])
        self.omega, self.alpha, self.beta, self.drift = p["omega"], p["alpha1"], p["beta1"], saved["drift"]
        self.y = self.level(self.daily)
        shocks = self.y[LAGS:] - self.intercepts[LAGS : self.n] - lagged(self.y) @ self.phi
        h = [self.omega + (self.alpha + self.beta) * saved["presample_variance"]]
        for shock in shocks:
            h.append(self.omega + self.alpha * shock**2 + self.beta * h[-1])
        self.first_variance, self.max_variance = h[-1], max(h)
        upper, lower, u = saved["upper_tail"], saved["lower_tail"], PROBABILITIES
        z = (shocks - self.drift) / np.sqrt(h[:-1])
        self.shocks = empirical(z.mean() + np.sqrt((len(z) + len(p)) / (len(z) - len(p))) * (z - z.mean()), u)
        self.shocks = np.where(1 - u < upper["share"], pareto(upper, 1 - u), self.shocks)
        self.shocks = np.where(u < lower["share"], -pareto(lower, u), self.shocks)
        least, most = self.daily.min(), self.daily.max()
        below = min((most - least) / 2, max(self.centre - least, 3 * self.spread))
        self.low, self.high = self.level(np.array([least - below, most + (most - least) / 2]))

    def prepare_load(self) -> None:
        self.log_load = np.log(self.loads.mean(axis=1))
        angles = np.outer(2 * np.pi * self.dates / 365.2425, [1, 2])
        calendar = np.hstack([np.eye(7)[self.weekdays], np.sin(angles), np.cos(angles)])
        design = np.hstack([calendar[LAGS : self.n], lagged(self.log_load)])
        weights = np.linalg.lstsq(design, self.log_load[LAGS:], rcond=None)[0]
        self.load_intercepts, self.load_lags = calendar @ weights[:-LAGS], weights[-LAGS:]
        self.load_shocks = empirical(self.log_load[LAGS:] - design @ weights, PROBABILITIES)
        margin = np.ptp(self.log_load) / 4
        self.load_bounds = (self.log_load.min() - margin, self.log_load.max() + margin)
        self.load_shapes = self.loads / self.loads.mean(axis=1, keepdims=True)

    def prepare_shapes(self) -> None:
        self.swings = self.prices - self.daily[:, None]
        self.sizes, self.dips = np.abs(self.daily) + self.spread, -self.swings.min(axis=1)
        weekdays = self.weekdays[: self.n]
        widths = np.log(np.ptp(self.prices, axis=1) / self.sizes + 0.01)
        widths -= np.array([widths[weekdays == day].mean() for day in range(7)])[weekdays]

        def spells(persistence: float, gain: float) -> Array:
            out = [0.0]
            for width in widths:
                out.append(persistence * out[-1] + gain * (width - out[-1]))
            return np.array(out)

        persistences = (0.5, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99)
        grid = [(0.0, 0.0)] + [(p, g) for p in persistences for g in (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)]
        self.persistence, self.gain = min(grid, key=lambda pair: np.sum((widths - spells(*pair)[:-1]) ** 2))
        self.spells = spells(self.persistence, self.gain)
        surprises = widths - self.spells[:-1]
        self.pools = [self.pool(np.flatnonzero((weekdays >= 5) == weekend), surprises) for weekend in (False, True)]

    def pool(self, kind: Index, surprises: Array) -> Pool:
        parts = [days[np.argsort(self.daily[days], kind="stable")] for days in (kind[-56:], kind)]
        typical = [surprises[days[max(i - 5, 0) : i + 6]].mean() for days in parts for i in range(len(days))]
        days = np.concatenate(parts)
        return Pool(len(parts[0]), days, self.daily[days], 1.4 * (surprises[days] - typical), self.prices[parts[0]].min())

    def sample(self, rng: np.random.Generator, price: Array, load: Array) -> None:
        """Fill price and load, each of days by scenarios by hours."""
        count = price.shape[1]
        y, log_load = np.empty((2, LAGS + DAYS, count))
        y[:LAGS], log_load[:LAGS] = self.y[-LAGS:, None], self.log_load[-LAGS:, None]
        h, spell = np.full(count, self.first_variance), np.full(count, self.spells[-1])
        for day in range(DAYS):
            t, (score, own) = self.n + day, rng.standard_normal((2, count))
            mean = self.intercepts[t] + self.phi @ y[day : day + LAGS]
            y[day + LAGS] = level = np.clip(mean + self.drift + np.sqrt(h) * look_up(self.shocks, score), self.low, self.high)
            h = np.minimum(self.omega + self.alpha * (level - mean) ** 2 + self.beta * h, self.max_variance)
            shock = look_up(self.load_shocks, self.correlation * score + np.sqrt(1 - self.correlation**2) * own)
            expected = self.load_intercepts[t] + self.load_lags @ log_load[day : day + LAGS]
            log_load[day + LAGS] = np.clip(expected + shock, *self.load_bounds)

            daily, pool = self.centre + 3 * self.spread * np.sinh(level), self.pools[int(self.weekdays[t] >= 5)]
            rank = np.searchsorted(pool.means[: pool.recent], daily)
            spike = rank == pool.recent
            rank[spike] += np.searchsorted(pool.means[pool.recent :], daily[spike])
            first = np.maximum(rank - 10, spike * pool.recent)
            end = np.minimum(rank + 10, np.where(spike, len(pool.days), pool.recent))
            pick = first + (rng.random(count) * (end - first)).astype(np.intp)
            donor = pool.days[pick]
            by_size = np.minimum((np.abs(daily) + self.spread) / self.sizes[donor], 3)
            stretch = np.where(spike, by_size, by_size * np.exp(spell - self.spells[donor]))
            stretch = np.minimum(stretch, np.maximum(by_size, (daily - pool.floor) / self.dips[donor]))
            spell = self.persistence * spell + self.gain * pool.surprises[pick]

            np.take(self.swings, donor, axis=0, out=price[day], mode="clip")
            price[day] *= stretch[:, None]
            price[day] += daily[:, None]
            np.take(self.load_shapes, donor, axis=0, out=load[day], mode="clip")
            load[day] *= np.exp(log_load[day + LAGS])[:, None]


def measures(price: Array) -> dict[str, Array]:
    """One value a scenario, from prices of days by scenarios by hours."""
    return {
        "mean price": price.mean(axis=(0, 2)),
        "daily sd": price.mean(axis=2).std(axis=0),
        "intraday range": np.ptp(price, axis=2).mean(axis=0),
        "highest hour": price.max(axis=(0, 2)),
    }


def agrees(model: Model, path: str) -> bool:
    theirs = np.loadtxt(path, delimiter=",", skiprows=1, usecols=2).reshape(-1, DAYS, 24).swapaxes(0, 1)
    price, load = np.empty((2, *theirs.shape))
    model.sample(np.random.default_rng(2), price, load)
    worst = 0.0
    for (name, here), there in zip(measures(price).items(), measures(theirs).values()):
        gap = (here.mean() - there.mean()) / np.sqrt((here.var() + there.var()) / len(here))
        print(f"{name:15} NumPy {here.mean():9.3f}  bidsim {there.mean():9.3f}  {gap:+.1f} standard errors")
        worst = max(worst, abs(gap))
    return bool(worst < 4)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", help="a garch-evt model file")
    parser.add_argument("--scenarios", type=int, default=500_000)
    parser.add_argument("--check", metavar="CSV", help="168-hour scenarios from 'bidsim simulate'")
    args = parser.parse_args()
    with open(args.model) as file:
        saved = json.load(file)
    if saved["spec"] != {"model": "garch-evt"} or "load" not in saved["model"]["history"] or saved["model"]["history"]["per_day"] != 24:
        parser.error("give the default model, fitted to hourly prices with load")
    model, rng = Model(saved["model"]), np.random.default_rng(1)
    price, load = np.empty((2, DAYS, BATCH, 24))
    batches = max(args.scenarios // BATCH, 1)
    start = time.process_time()
    for _ in range(batches):
        model.sample(rng, price, load)
    theirs = 1e9 * (time.process_time() - start) / (batches * price.size)
    ours = go_metrics("./models/garch", "Sample/default")["ns/hour"]
    print(f"NumPy {theirs:.2f} ns, bidsim {ours:.2f} ns a simulated hour: {theirs / ours:.1f} times as fast")
    return int(args.check is not None and not agrees(model, args.check))


if __name__ == "__main__":
    sys.exit(main())
