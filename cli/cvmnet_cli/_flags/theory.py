"""The flags of `ame` and `compare`, the two commands that solve the master equations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet._common.files import refuse_existing, write_text
from cvmnet.model._parameters import parameter_values
from cvmnet.model._variants import VARIANTS_WITH_THEORY, refuse_variants_without_theory
from cvmnet_cli._flags.common import FigureFile, Overwrite, text_flag
from cvmnet_cli._flags.groups import given_values
from cvmnet_cli._flags.variants import make_variant_flags
from cvmnet_cli._output import print_message

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Closure = Annotated[
    str,
    text_flag(
        "paper|conserving|clustered",
        "Which equations to solve. paper: those printed in the paper. conserving: corrected to "
        "conserve nodes, edges and n1. clustered: also accounting for triangles.",
    ),
]
InitialShare = Annotated[
    str | None,
    text_flag(
        "U",
        "The initial share of opinion 1, such as 0.3 or 1/3. Default: the network's opinions, or "
        "else 0.5.",
    ),
]
KMax = Annotated[
    int | None,
    typer.Option(
        help="The largest degree in the equations. Default: chosen from the initial degrees and "
        "gamma."
    ),
]
VariantFlags: Any = make_variant_flags(supported=VARIANTS_WITH_THEORY)


def model_variants(variants: VariantFlags) -> dict[str, Any]:
    """Return the given variants as arguments of `Model`. Refuse those that the theory lacks."""
    refuse_variants_without_theory(vars(variants))
    return parameter_values(cvmnet.Model, given_values(vars(variants)))


@dataclass(frozen=True)
class OutputFlags:
    """The files to write in addition to the printed summary."""

    csv: Annotated[
        Path | None, text_flag("FILE", "Also write the trajectory to this CSV file.")
    ] = None
    figure: FigureFile = None
    overwrite: Overwrite = False

    def check(self) -> None:
        """Refuse a file name now, so that the user does not first wait for the solution."""
        if self.figure:
            cvmnet.plots.check_target(self.figure, overwrite=self.overwrite)
        if self.csv:
            refuse_existing(self.csv, self.overwrite)
        if self.csv and self.figure and self.csv.resolve() == self.figure.resolve():
            raise InputError("--csv and --figure name the same file; choose two different names")

    def write(self, trajectory: Mapping[str, Any], make_figure: Callable[[], "Figure"]) -> None:
        """Write the files that the user named. `make_figure` is called only if it is needed."""
        if self.csv:
            import pandas as pd

            text = pd.DataFrame(trajectory).to_csv(index=False)
            write_text(self.csv, text, overwrite=self.overwrite)
            print_message(f"wrote {self.csv}")
        if self.figure:
            cvmnet.plots.save(make_figure(), self.figure, self.overwrite)
            print_message(f"wrote {self.figure}")
