import warnings
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet_cli._network import Generating, GraphSource, refuse_mixed_flags
from cvmnet_cli._options import Alpha, Gamma, Json, shares
from cvmnet_cli._output import print_record, print_table
from cvmnet_cli._reading import Reading, expand_flags
from cvmnet_cli._solving import Closure, Files, InitialShare, KMax, Variants, solved_variants

if TYPE_CHECKING:
    from cvmnet.theory import State


@expand_flags
def ame(
    *,
    alpha: Alpha,
    gamma: Gamma = 0.0,
    initial_share: InitialShare = None,
    mean_degree: Annotated[
        float | None, typer.Option(help="Of the Poisson start. Default: 4.")
    ] = None,
    graph: GraphSource = None,
    closure: Closure = "clustered",
    time: Annotated[float, typer.Option(help="When to stop, on the simulation's clock.")] = 2000.0,
    k_max: KMax = None,
    tolerance: Annotated[float, typer.Option(help="The trajectory's relative tolerance.")] = 1e-6,
    arch: Annotated[bool, typer.Option("--arch", help="Also find the arch and rho.")] = False,
    critical: Annotated[
        bool, typer.Option("--critical", help="Also find alpha_c at this gamma and start.")
    ] = False,
    steady_states: Annotated[
        bool,
        typer.Option("--steady-states", help="With noise: also find them, and their stability."),
    ] = False,
    files: Files,
    as_json: Json = False,
    variants: Variants,
    reading: Reading,
) -> None:
    """Solve the approximate master equations, from a Poisson network or your own."""
    from cvmnet.theory._arch import refuse_noise
    from cvmnet.theory._steady import require_noise

    model = cvmnet.Model(alpha, gamma, **solved_variants(variants))
    if arch:
        refuse_noise(model)
    if steady_states:
        require_noise(model)
    refuse_mixed_flags(graph, reading, Generating(), mean_degree=mean_degree)
    files.check()
    # The solution, the arch and alpha_c each give the same warning about their parameters.
    warnings.filterwarnings("once", category=cvmnet.TheoryWarning, append=True)
    start = _start(graph, reading, mean_degree, initial_share)
    how: dict[str, Any] = {"closure": closure, "k_max": k_max}
    solution = cvmnet.theory.solve(model, start, time=time, tolerance=tolerance, **how)
    record = solution.summary()
    curve = cvmnet.theory.arch(model, start, **how) if arch else None
    if curve:
        record |= {"arch" if key == "found" else key: x for key, x in curve.summary().items()}
    if critical:
        record["alpha_c"] = cvmnet.theory.alpha_c(gamma, start, **how, **solved_variants(variants))
    if steady_states:
        states = [each.summary() for each in cvmnet.theory.steady_states(model, start, **how)]
        record |= {"steady_states": states} if as_json else {}
    if as_json:
        record["degree_distribution"] = solution.state.degree_distribution
        record |= {"arch_n1": curve.n1, "arch_l01": curve.l01} if curve else {}
    files.write(solution.trajectory, lambda: cvmnet.plots.solution(solution, curve, network=graph))
    print_record(record, as_json=as_json)
    if steady_states and not as_json:
        print("\nsteady states")
        print_table([list(states[0]), *(list(each.values()) for each in states)])


def _start(
    source: str | None, reading: Reading, mean_degree: float | None, initial_share: str | None
) -> "State":
    from cvmnet.theory import State
    from cvmnet.theory._network_start import start_from_network

    given: Any = None if initial_share is None else shares(initial_share)
    if source is None:
        return State.poisson(4 if mean_degree is None else mean_degree, given or 0.5)
    reading.refuse_drawn_opinions(initial_share)
    return start_from_network(reading.read(source), given)
