"""The variants: all the parameters by which a run can differ from the paper's model."""

from collections.abc import Mapping
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet.model._model import Model
from cvmnet.model._parameters import declared, name_with_flag
from cvmnet.model._start import Start

PARAMETERS = declared(Model) | declared(Start)
VARIANTS = {name: each for name, each in PARAMETERS.items() if name not in ("alpha", "gamma")}
VARIANT_DEFAULTS = {name: each.default for name, each in VARIANTS.items()}
VARIANTS_WITH_THEORY = "target", "noise"  # by the master equations


def variants_in_use(about: Mapping[str, Any]) -> dict[str, Any]:
    """The variants in use. What `about` does not say is taken to be as in the paper."""
    return {
        name: about[name]
        for name, x in VARIANT_DEFAULTS.items()
        if about.get(name) not in (None, x)
    }


def without_defaults(record: Mapping[str, Any]) -> dict[str, Any]:
    """For people to read."""
    used = variants_in_use(record)
    return {
        name: value
        for name, value in record.items()
        if name not in VARIANT_DEFAULTS or name in used
    }


def refuse_variants(about: Mapping[str, Any], covered: tuple[str, ...], message: str) -> None:
    """`message` has a place for the first variant in use that is not `covered`."""
    for name, value in variants_in_use(about).items():
        if name not in covered:
            raise InputError(message.format(name_with_flag(name, value)))


def refuse_variants_without_theory(about: Mapping[str, Any]) -> None:
    refuse_variants(
        about, VARIANTS_WITH_THEORY, "the theory does not cover {}; simulate this variant"
    )
