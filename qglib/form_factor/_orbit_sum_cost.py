"""What a sum over length classes will cost, as far as its first steps show."""

import math
from typing import Any

import numpy as np

from qglib._support import costs
from qglib.jobs import require

_ENTRIES_TO_JUDGE = 100_000  # after so many, the growth of the layers is a trend
_CLASS_DOUBLES = 32  # the room that a class takes in a dictionary, without its key's items


class Budget:
    """It refuses an `OrbitSum` that passes the limits. An entry is a class of walks on one bond."""

    def __init__(self, n: int, caps: list[int]) -> None:
        self.n = n
        self.caps = caps
        self.job = f"the sum over orbits of {n} steps on {len(caps)} edges"
        require(self.job, costs.loop(0, n * len(caps)))

    def price_entries(self, dtype: Any, key_type: Any, scale: float) -> None:
        """Set the cost of an entry in one step: of its key, and two copies of its amplitude."""
        if object in (dtype, key_type):  # Python's integers
            bits = self.n * math.log2(scale)
            self.entry_cost = costs.Cost(seconds=5e-7 + 1e-10 * bits, memory=90 + 0.3 * bits)
        else:
            self.entry_cost = costs.Cost(seconds=7e-8, memory=20 + 2 * np.dtype(dtype).itemsize)

    def check_growth(self, sizes: list[int], farthest: int) -> None:
        """Refuse the job as soon as the `sizes` of the layers so far show that it is too large.

        No formula comes close for all graphs. But the sizes grow at least like a power of the
        step, until the walks must turn for home, or in one class, until its edges begin to run out.
        """
        step = len(sizes)
        log_entries = math.log(max(sizes[-1], 1))
        if step > 2 and sizes[-3] and step * sizes[-1] > _ENTRIES_TO_JUDGE:
            power = (log_entries - math.log(sizes[-3])) / math.log(step / (step - 2))
            if sum(self.caps) == self.n:
                used = [cap for cap in self.caps if cap]
                last = min(used) * len(used) / 3
            else:
                last = max(self.n / 2, self.n - farthest - 1)
            log_entries += max(power, 0) * math.log(max(last / step, 1))
        entries = costs.bounded_exp(log_entries)
        edges = len(self.caps)
        layers = self.n / edges + edges / 2  # all of them, for every first edge, as so many of this
        seconds, memory = self.entry_cost
        require(self.job, costs.Cost(seconds * entries * layers, memory * entries))

    def check_listing(self, classes: int) -> None:
        """Refuse a dictionary of so many classes, if it is too large."""
        require(self.job, costs.array(classes * (_CLASS_DOUBLES + len(self.caps))))
