"""What the commands that solve the master equations share."""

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
from cvmnet_cli import _variants
from cvmnet_cli._output import note

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Closure = Annotated[
    str,
    typer.Option(
        metavar="paper|conserving|clustered",
        help="As printed; with nodes, edges and n1 conserved; or also aware of triangles.",
    ),
]
InitialShare = Annotated[
    str | None,
    typer.Option(
        metavar="U",
        help="The share of opinion 1, such as 0.3 or 1/3. Default: the network's opinions, or 0.5.",
    ),
]
KMax = Annotated[
    int | None, typer.Option(help="The largest degree. Default: chosen from the start and gamma.")
]
Variants: Any = _variants.flags(covered=VARIANTS_WITH_THEORY)


def solved_variants(variants: Variants) -> dict[str, Any]:
    refuse_variants_without_theory(vars(variants))
    return parameter_values(cvmnet.Model, _variants.given(variants))


@dataclass(frozen=True)
class Files:
    """The files to write beside the summary."""

    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the trajectory as CSV.")
    ] = None
    figure: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also draw it, as .png, .pdf or .svg.")
    ] = None
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace these files.")] = False

    def check(self) -> None:
        """Refuse before the work what would be refused after it."""
        if self.figure:
            cvmnet.plots.check_target(self.figure, overwrite=self.overwrite)
        if self.csv:
            refuse_existing(self.csv, self.overwrite)
        if self.csv and self.figure and self.csv.resolve() == self.figure.resolve():
            raise InputError("--csv and --figure name the same file; choose two names")

    def write(self, trajectory: Mapping[str, Any], draw: Callable[[], "Figure"]) -> None:
        if self.csv:
            import pandas as pd

            text = pd.DataFrame(trajectory).to_csv(index=False)
            write_text(self.csv, text, overwrite=self.overwrite)
            note(f"wrote {self.csv}")
        if self.figure:
            cvmnet.plots.save(draw(), self.figure, self.overwrite)
            note(f"wrote {self.figure}")
