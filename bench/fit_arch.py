"""Time one AR(1)-GARCH(1,1) skewed-t fit on 2,000 days in bidsim and in arch.

Both start the variance from the least-squares residual variance, so that their
likelihoods are the same function. Times are CPU times. The exit status is 1 if
bidsim's likelihood is the worse.
"""

import csv
import os
import sys
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would count against arch

import numpy as np
from arch import __version__ as arch_version
from arch import arch_model
from common import SHARED, Array, go_metrics

DAYS = 2000


def read_series() -> Array:
    with open(SHARED / "reference/stats/daily.csv", newline="") as file:
        return np.array([float(row["y"]) for row in csv.DictReader(file)])[:DAYS]


def time_arch(y: Array, fits: int = 30) -> tuple[float, float]:
    """Return the seconds that one fit takes, and its log-likelihood."""
    variance = float(np.var(y[1:] - np.polyval(np.polyfit(y[:-1], y[1:], 1), y[:-1])))

    def fit() -> float:
        model = arch_model(y, mean="AR", lags=1, dist="skewt", rescale=False)
        return float(model.fit(disp="off", backcast=variance).loglikelihood)

    likelihood = fit()  # also warms up
    start = time.process_time()
    for _ in range(fits):
        fit()
    return (time.process_time() - start) / fits, likelihood


def time_bidsim() -> tuple[float, float]:
    figures = go_metrics("./models/garch", "SkewedTFit")
    return figures["CPU-ms"] / 1000, figures["1e-4loglik"] / 1e4


def main() -> int:
    theirs, their_likelihood = time_arch(read_series())
    ours, our_likelihood = time_bidsim()
    print(f"arch {arch_version:7} {1000 * theirs:6.1f} ms  log-likelihood {their_likelihood:.4f}")
    print(f"bidsim       {1000 * ours:6.1f} ms  log-likelihood {our_likelihood:.4f}")
    print(f"bidsim is {theirs / ours:.1f} times as fast")
    return int(our_likelihood < their_likelihood - 1e-3)


if __name__ == "__main__":
    sys.exit(main())
