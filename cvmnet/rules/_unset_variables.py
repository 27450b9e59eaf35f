"""Finding a variable that may be read before it is set.

Python raises an error when that happens. Compiled code takes the variable for 0, and goes on.
"""

import dis
from pathlib import Path
from types import CodeType

from cvmnet._common.errors import InterpretationWarning
from cvmnet._common.warnings import warn

_NEVER_GO_ON = ("JUMP_FORWARD", "JUMP_BACKWARD", "RETURN", "RAISE", "RERAISE")


def warn_about_unset_variables(code: CodeType) -> None:
    instructions = list(dis.get_instructions(code))
    for name in code.co_varnames[code.co_argcount + code.co_kwonlyargcount :]:
        line = _line_that_may_read_it_unset(name, instructions)
        if line is not None:
            warn(
                f"the variable {name} may have no value yet at line {line} of "
                f"{Path(code.co_filename).name}. Compiled code would take it for 0 in silence. "
                "Give it a value at the start of the function",
                InterpretationWarning,
            )


def _line_that_may_read_it_unset(name: str, instructions: list[dis.Instruction]) -> int | None:
    """Follow every path through the function until it sets the variable."""
    position_at = {each.offset: position for position, each in enumerate(instructions)}
    to_visit = [0]
    visited = set()
    while to_visit:
        position = to_visit.pop()
        if position in visited:
            continue
        visited.add(position)
        instruction = instructions[position]
        if instruction.opname in ("LOAD_FAST", "LOAD_FAST_CHECK") and instruction.argval == name:
            return instruction.positions.lineno if instruction.positions else None
        if _sets(name, instruction):
            continue
        if instruction.opcode in dis.hasjrel:
            to_visit.append(position_at[instruction.argval])
        if not instruction.opname.startswith(_NEVER_GO_ON):
            to_visit.append(position + 1)
    return None


def _sets(name: str, instruction: dis.Instruction) -> bool:
    if not instruction.opname.startswith("STORE_FAST"):
        return False
    if isinstance(instruction.argval, tuple):  # Python 3.13 joins two instructions into one
        return name in instruction.argval
    return instruction.argval == name
