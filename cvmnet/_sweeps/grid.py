"""The runs of a sweep: their parameters and names."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

from cvmnet._common.checks import positive, whole_number
from cvmnet._common.errors import InputError
from cvmnet._common.seeds import derive_seed
from cvmnet._sweeps.axes import MAX_RUNS, Axis, axis, tidy
from cvmnet._sweeps.axes import probabilities as probabilities
from cvmnet._sweeps.axes import starts as starts
from cvmnet.model import Model
from cvmnet.model._parameters import parameter_values
from cvmnet.model._shares import opinion_shares
from cvmnet.model._start import Start
from cvmnet.model._variants import VARIANT_DEFAULTS, VARIANTS, variants_in_use
from cvmnet.structure._catalogue import suggestion

POINT = ["alpha", "gamma", "nodes", "mean_degree", "initial_share"]
LABELS = ["run", *POINT, "replicate"]
GIVEN = "given"  # the initial_share of a network that brings its own opinions


Variant = tuple[tuple[str, Any], ...]  # the further parameters that are not as in the paper


@dataclass(frozen=True)
class Run:
    """A point of the grid and a replicate number. `initial_share` is as in the tables.

    Attributes:
        implied: the values that its folder leaves out of names.
    """

    alpha: float
    gamma: float
    nodes: int
    mean_degree: float
    initial_share: float | str
    replicate: int
    variant: Variant = ()
    implied: Variant = ()

    @cached_property
    def name(self) -> str:
        """Names the run's files: never change it."""
        share = str(self.initial_share)
        if "/" in share:
            share = f"{share.count('/') + 1}x{derive_seed(0, share):012x}"
        implied = VARIANT_DEFAULTS | dict(self.implied)
        tags = "".join(f"_{k}-{x}" for k, x in sorted(self.further.items()) if x != implied[k])
        return (
            f"a{self.alpha:.13g}_g{self.gamma:.13g}_n{self.nodes}_k{self.mean_degree:.16g}"
            f"_u{share}{tags}_r{self.replicate}"
        )

    def seed(self, study: int) -> int:
        """Without zealots, their place and opinion make no other run."""
        idle = () if self.further["zealots"] else ("zealots_on", "zealot_opinion")
        variant = tuple(item for item in self.variant if item[0] not in idle)
        return derive_seed(study, replace(self, variant=variant, implied=()).name)

    @property
    def further(self) -> dict[str, Any]:
        return VARIANT_DEFAULTS | dict(self.variant)

    @property
    def model(self) -> Model:
        return Model(self.alpha, self.gamma, **parameter_values(Model, self.further))

    @property
    def start(self) -> dict[str, Any]:
        """Keywords for a `Simulation`."""
        given = parameter_values(Start, self.further) | {"initial_share": self.shares}
        return given | {"zealots": None} if given["zealots"] == GIVEN else given

    @property
    def shares(self) -> tuple[float, ...] | None:
        if self.initial_share == GIVEN:
            return None
        return opinion_shares([float(part) for part in str(self.initial_share).split("/")])

    @property
    def edges(self) -> float:
        return self.nodes * self.mean_degree / 2

    def columns(self) -> dict[str, Any]:
        return {"run": self.name} | {key: getattr(self, key) for key in LABELS[1:]} | self.further


def sizes(nodes: Axis, mean_degree: Axis) -> list[tuple[int, float]]:
    counts = [whole_number("nodes", value, 1) for value in axis("nodes", nodes)]
    degrees = [tidy(positive("mean_degree", value)) for value in axis("mean_degree", mean_degree)]
    _require_few(len(counts) * len(degrees))
    return list(dict.fromkeys(product(counts, degrees)))


def variants(given: Mapping[str, Axis | None]) -> list[Variant]:
    """Every combination of the values of these further parameters."""
    axes = {}
    for name, asked in given.items():
        if name not in VARIANTS:
            raise InputError(f"there is no parameter {name!r}; {suggestion(name, VARIANTS)}")
        if asked is not None:
            checked = (VARIANTS[name].check(name, value) for value in axis(name, asked))
            axes[name] = dict.fromkeys(tidy(x) if isinstance(x, float) else x for x in checked)
    _require_few(math.prod(map(len, axes.values())))
    points = (dict(zip(axes, point, strict=True)) for point in product(*axes.values()))
    return [tuple(variants_in_use(point).items()) for point in points]


def grid(
    alphas: list[float],
    gammas: list[float],
    networks: list[tuple[int, float]],
    shares: list[float | str],
    replicates: int,
    further: Sequence[Variant] = ((),),
) -> list[Run]:
    axes: list[Sequence[Any]] = [alphas, gammas, networks, shares, further]
    _require_few(math.prod(map(len, axes)) * replicates)
    return [
        Run(alpha, gamma, nodes, degree, share, replicate, variant)
        for alpha, gamma, (nodes, degree), share, variant in product(*axes)
        for replicate in range(replicates)
    ]


def chosen(runs: list[Run], only: Callable[[dict[str, Any]], bool]) -> list[Run]:
    if not callable(only):
        raise InputError(f"only takes a function of a run's parameters, not {only!r}")
    try:
        kept = [run for run in runs if only(run.columns())]
    except KeyError as error:
        hint = suggestion(str(error).strip("'"), runs[0].columns())
        raise InputError(f"only asks for {error}, which a run does not have; {hint}") from error
    if not kept:
        raise InputError("only is false for every run; widen it or the grid")
    return kept


def _require_few(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"the grid has {runs:,} runs and the limit is {MAX_RUNS:,}; thin it out")
