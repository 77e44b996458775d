"""A plugin with a nonmonotone rule and a problem."""

import ntrai
import numpy as np


class Largest(ntrai.Reference):
    """The largest recent merit value."""

    memory = ntrai.Parameter(10, "iterates to look back over", at_least=1)

    def __init__(self) -> None:
        self.recent: list[ntrai.MeritParts] = []

    def accept(self, parts: ntrai.MeritParts, predicted: float, merit: ntrai.Merit) -> None:
        self.recent = [*self.recent, parts][-self.memory :]

    def shift(self, change: ntrai.MeritParts) -> None:
        self.recent = [parts + change for parts in self.recent]

    def value(self, merit: ntrai.Merit) -> float:
        return max(merit(parts) for parts in self.recent)


def decay(points: int = 20) -> ntrai.FunctionProblem:
    """Fits a exp(-b t) to exact data."""
    t = np.linspace(0, 3, points)
    return ntrai.FunctionProblem(lambda x: np.sum((x[0] * np.exp(-x[1] * t) - 2 * np.exp(-t / 2)) ** 2), [1, 1])


ntrai.register_problem("decay", decay, optimum=0)
