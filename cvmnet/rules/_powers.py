"""Making ``**`` safe in compiled rules.

In Python, ``3 ** -1`` is a third. numba keeps the result a whole number, and gives 0. So a step is
added to numba's compiler, as its manual describes under "Customizing the Compiler", that replaces
each ``**`` with `_power`.
"""

import operator
from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import IRProcessing
from numba.extending import overload


def _power(base: Any, exponent: Any) -> Any:
    return base**exponent


def _real_power(base: Any, exponent: Any) -> Any:
    return float(base) ** exponent


def _whole_power(base: Any, exponent: Any) -> Any:
    if exponent < 0:
        raise ValueError("a whole number has a negative power. Write float(base) ** exponent")
    return base**exponent


@overload(_power, prefer_literal=True)
def _choose_power(base: Any, exponent: Any) -> Any:
    if not (
        isinstance(base, types.Integer | types.Boolean) and isinstance(exponent, types.Integer)
    ):
        return _power
    if isinstance(exponent, types.IntegerLiteral) and exponent.literal_value < 0:
        return _real_power
    return _whole_power  # the type of the result has to be fixed before the sign is known


@register_pass(mutates_CFG=False, analysis_only=False)
class _ReplacePowers(FunctionPass):
    _name = "cvmnet_replace_powers"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for assignment in list(block.find_insts(ir.Assign)):
                if _is_power(assignment.value):
                    _call_power_instead(block, assignment)
        return True


def _is_power(value: Any) -> bool:
    is_operation = isinstance(value, ir.Expr) and value.op in ("binop", "inplace_binop")
    return is_operation and value.fn in (operator.pow, operator.ipow)


def _call_power_instead(block: Any, assignment: Any) -> None:
    place = assignment.loc
    function = block.scope.redefine("$power", place)
    block.body.insert(
        block.body.index(assignment), ir.Assign(ir.Global("power", _power, place), function, place)
    )
    operands = [assignment.value.lhs, assignment.value.rhs]
    assignment.value = ir.Expr.call(function, operands, (), place)


class CompilerWithSafePowers(CompilerBase):
    """For the argument `pipeline_class` of ``numba.njit``."""

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_ReplacePowers, IRProcessing)
        passes.finalize()
        return [passes]
