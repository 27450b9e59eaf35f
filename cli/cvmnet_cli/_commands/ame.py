"""`cvmnet ame`: solve the approximate master equations."""

import warnings
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet_cli._flags.common import Alpha, Gamma, Json, parse_initial_share
from cvmnet_cli._flags.groups import expand_flags
from cvmnet_cli._flags.network import (
    DEFAULT_MEAN_DEGREE,
    GeneratorFlags,
    GraphSource,
    refuse_conflicting_network_flags,
)
from cvmnet_cli._flags.reading import ReadingFlags
from cvmnet_cli._flags.theory import (
    Closure,
    InitialShare,
    KMax,
    OutputFlags,
    VariantFlags,
    model_variants,
)
from cvmnet_cli._output import print_json, print_record, print_titled_table

if TYPE_CHECKING:
    from cvmnet.theory import Arch, State


@expand_flags
def ame(
    *,
    alpha: Alpha,
    gamma: Gamma = 0.0,
    initial_share: InitialShare = None,
    mean_degree: Annotated[
        float | None,
        typer.Option(
            help=f"The mean of the initial Poisson degrees. Default: {DEFAULT_MEAN_DEGREE}."
        ),
    ] = None,
    graph: GraphSource = None,
    closure: Closure = "clustered",
    time: Annotated[float, typer.Option(help="Stop at this simulated time.")] = 2000.0,
    k_max: KMax = None,
    tolerance: Annotated[
        float, typer.Option(help="The solver's relative tolerance for the trajectory.")
    ] = 1e-6,
    arch: Annotated[bool, typer.Option("--arch", help="Also find the arch and rho.")] = False,
    critical: Annotated[
        bool,
        typer.Option("--critical", help="Also find alpha_c for this gamma and initial state."),
    ] = False,
    steady_states: Annotated[
        bool,
        typer.Option(
            "--steady-states", help="With noise: also find the steady states and their stability."
        ),
    ] = False,
    output: OutputFlags,
    as_json: Json = False,
    variants: VariantFlags,
    reading: ReadingFlags,
) -> None:
    """Solve the approximate master equations, from a Poisson network or your own."""
    from cvmnet import theory
    from cvmnet.theory._arch import refuse_noise
    from cvmnet.theory._steady import require_noise

    variant_values = model_variants(variants)
    model = cvmnet.Model(alpha, gamma, **variant_values)
    if arch:
        refuse_noise(model)
    if steady_states:
        require_noise(model)
    refuse_conflicting_network_flags(graph, reading, GeneratorFlags(), mean_degree=mean_degree)
    output.check()

    # The solution, the arch and alpha_c each give the same warning about their parameters.
    warnings.filterwarnings("once", category=cvmnet.TheoryWarning, append=True)
    start = _initial_state(graph, reading, mean_degree, initial_share)
    equations: dict[str, Any] = {"closure": closure, "k_max": k_max}
    solution = theory.solve(model, start, time=time, tolerance=tolerance, **equations)
    record = solution.summary()
    predicted_arch = None
    if arch:
        predicted_arch = theory.arch(model, start, **equations)
        record |= _arch_summary(predicted_arch)
    if critical:
        record["alpha_c"] = theory.alpha_c(gamma, start, **equations, **variant_values)
    states = []
    if steady_states:
        states = [state.summary() for state in theory.steady_states(model, start, **equations)]

    output.write(
        solution.trajectory, lambda: cvmnet.plots.solution(solution, predicted_arch, network=graph)
    )
    if not as_json:
        print_record(record)
        print_titled_table("steady states", states)
        return
    if steady_states:
        record["steady_states"] = states
    record["degree_distribution"] = solution.state.degree_distribution
    if predicted_arch is not None:
        record["arch_n1"] = predicted_arch.n1
        record["arch_l01"] = predicted_arch.l01
    print_json(record)


def _initial_state(
    source: str | None, reading: ReadingFlags, mean_degree: float | None, initial_share: str | None
) -> "State":
    """Return the state of the network that `source` names, or else of a Poisson network."""
    from cvmnet.theory import State
    from cvmnet.theory._network_start import start_from_network

    shares: Any = parse_initial_share(initial_share)
    if source is not None:
        reading.refuse_conflicting_opinions(initial_share)
        return start_from_network(reading.read(source), shares)
    if mean_degree is None:
        mean_degree = DEFAULT_MEAN_DEGREE
    return State.poisson(mean_degree, 0.5 if shares is None else shares)


def _arch_summary(arch: "Arch") -> dict[str, Any]:
    """Return the arch's summary. Beside other results, the key "found" would not say what was."""
    summary = arch.summary()
    return {"arch" if key == "found" else key: value for key, value in summary.items()}
