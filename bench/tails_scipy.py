"""Time a maximum-likelihood fit of a Pareto tail in SciPy and in bidsim.

Both fit the same 500 excesses: evenly spaced quantiles of a law with shape 0.3. The exit
status is 1 if their shapes differ by more than SciPy's own tolerance allows.
"""

import sys
import time

import numpy as np
from common import go_metrics
from scipy.stats import genpareto


def main(fits: int = 100) -> int:
    excesses = genpareto.ppf((np.arange(500) + 0.5) / 500, 0.3, scale=2)
    shape = genpareto.fit(excesses, floc=0)[0]
    start = time.process_time()
    for _ in range(fits):
        genpareto.fit(excesses, floc=0)
    theirs = 1e6 * (time.process_time() - start) / fits
    ours = go_metrics("./models/evt", "FitGPD/mle")
    print(f"SciPy {theirs:.0f} us, xi {shape:.4f}; bidsim {ours['CPU-us']:.0f} us, xi {ours['xi']:.4f}: {theirs / ours['CPU-us']:.1f} times less CPU")
    return int(abs(shape - ours["xi"]) > 1e-3)


if __name__ == "__main__":
    sys.exit(main())
