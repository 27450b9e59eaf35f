"""The network as a rule sees it.

Each method calls a C function of cpp/net.hh. numba compiles these same methods into a rule, so
they may use only what numba understands.
"""

import ctypes
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

extension = import_module("cvmnet.rules._rule_network")

_FAILED = extension.FAILED
_C_TYPES: dict[str, Any] = {"i": ctypes.c_int64, "d": ctypes.c_double}


def _load_c_functions() -> Any:
    functions = ModuleType("c_functions")  # numba can look up the attributes of a module
    for name, (address, types) in extension.functions.items():
        prototype = ctypes.CFUNCTYPE(*(_C_TYPES[letter] for letter in types))
        setattr(functions, name, prototype(address))
    return functions


cpp = _load_c_functions()


class StepStopped(Exception):
    """A call of `net` failed. The engine knows which, and why."""


def checked(address: int, result: Any) -> Any:
    """The result of a C function, unless it has failed."""
    # The number that marks a failure can also be the value of a node.
    if result == _FAILED and cpp.has_stopped(address):
        raise StepStopped
    return result


class Net(NamedTuple):
    """The network that a rule is given. Its nodes are the numbers 0 to N − 1.

    The network is undirected, and has no loops or repeated edges. A call that cannot be carried
    out changes nothing, and stops the run with an error that names the call and the step.

    For each of the rule's node `values`, such as ``position``, there are two more methods:
    ``net.position(a)`` and ``net.set_position(a, value)``.
    """

    address: int

    # Drawing

    def random(self) -> float:
        """Draw a uniform number.

        Returns:
            A number from 0 up to, but not including, 1.
        """
        return checked(self.address, cpp.random(self.address))

    def random_integer(self, count: int) -> int:
        """Draw a uniform whole number.

        Args:
            count: how many numbers there are to choose from.

        Returns:
            One of the numbers 0 to ``count - 1``.
        """
        return checked(self.address, cpp.random_integer(self.address, count))

    def random_node(self) -> int:
        """Draw a uniform node.

        Returns:
            The node.
        """
        return checked(self.address, cpp.random_node(self.address))

    def random_neighbor(self, a: int) -> int:
        """Draw a uniform neighbour.

        Args:
            a: a node that has a neighbour.

        Returns:
            The neighbour.
        """
        return checked(self.address, cpp.random_neighbor(self.address, a))

    def random_holder(self, opinion: int) -> int:
        """Draw a uniform node among those with one opinion.

        Args:
            opinion: an opinion that some node has.

        Returns:
            The node.
        """
        return checked(self.address, cpp.random_holder(self.address, opinion))

    def random_pair(self) -> tuple[int, int]:
        """Draw a uniform edge, in a uniform direction.

        Returns:
            Its two nodes. Each is thus drawn in proportion to its degree.
        """
        both = checked(self.address, cpp.random_pair(self.address))
        return both >> 32, both & 0xFFFFFFFF  # the C function packs two nodes into one number

    def random_discordant_pair(self) -> tuple[int, int]:
        """Draw a uniform edge among those whose ends disagree, in a uniform direction.

        If there is none and this is the first thing that a step does, the run ends in consensus.

        Returns:
            Its two nodes.
        """
        both = checked(self.address, cpp.random_discordant_pair(self.address))
        return both >> 32, both & 0xFFFFFFFF

    def random_stranger(self, a: int, same_opinion: bool = False) -> int:
        """Draw a uniform node that is neither `a` nor a neighbour of `a`.

        Args:
            a: a node.
            same_opinion: draw only among the nodes that agree with `a`.

        Returns:
            The node, or −1 if there is none.
        """
        return checked(self.address, cpp.random_stranger(self.address, a, int(same_opinion)))

    def random_friend_of_friend(self, a: int, not_via: int = -1, same_opinion: bool = False) -> int:
        """Draw a uniform node at distance two from `a`. One that several paths reach counts once.

        This takes time in proportion to the sum of the degrees of the neighbours of `a`.

        Args:
            a: a node.
            not_via: leave out the paths through this neighbour.
            same_opinion: draw only among the nodes that agree with `a`.

        Returns:
            The node, or −1 if there is none.
        """
        node = cpp.random_friend_of_friend(self.address, a, not_via, int(same_opinion))
        return checked(self.address, node)

    def new_partner(self, a: int, b: int, gamma: float, same_opinion: bool = False) -> int:
        """Draw a new neighbour for `a` in place of `b`, with transitivity reinforcement.

        With probability γ this is a friend of a friend, not via `b`. Otherwise, or if there is
        none, it is a uniform stranger. That is how the paper's model chooses.

        Args:
            a: the node that rewires.
            b: the neighbour that it leaves, or −1.
            gamma: γ, from 0 to 1.
            same_opinion: draw only among the nodes that agree with `a`.

        Returns:
            The node, or −1 if there is none.
        """
        return checked(self.address, cpp.new_partner(self.address, a, b, gamma, int(same_opinion)))

    # Looking

    def degree(self, a: int) -> int:
        """Count a node's neighbours.

        Args:
            a: a node.

        Returns:
            Its degree.
        """
        return checked(self.address, cpp.degree(self.address, a))

    def neighbors(self, a: int) -> np.ndarray:
        """List a node's neighbours.

        Args:
            a: a node.

        Returns:
            A new array, in rising order. You may change the network while you loop over it.
        """
        nodes = np.empty(checked(self.address, cpp.neighbors(self.address, a, 0)), np.int64)
        cpp.neighbors(self.address, a, nodes.ctypes.data)
        return nodes

    def linked(self, a: int, b: int) -> bool:
        """Look for an edge.

        Args:
            a, b: two nodes.

        Returns:
            Whether there is an edge between them.
        """
        return checked(self.address, cpp.linked(self.address, a, b)) == 1

    def opinion(self, a: int) -> int:
        """Look up an opinion.

        Args:
            a: a node.

        Returns:
            Its opinion, which is a whole number from 0.
        """
        return checked(self.address, cpp.opinion(self.address, a))

    def num_nodes(self) -> int:
        """Count the nodes.

        Returns:
            N, which never changes.
        """
        return checked(self.address, cpp.num_nodes(self.address))

    def num_edges(self) -> int:
        """Count the edges, in constant time.

        Returns:
            Their number.
        """
        return checked(self.address, cpp.num_edges(self.address))

    def num_discordant_edges(self) -> int:
        """Count the edges whose ends disagree, in constant time.

        Returns:
            Their number.
        """
        return checked(self.address, cpp.num_discordant_edges(self.address))

    def num_opinions(self) -> int:
        """Count the opinions, including those that have died out.

        Returns:
            Their number at the start, or more if the rule has set a higher opinion since.
        """
        return checked(self.address, cpp.num_opinions(self.address))

    def num_holders(self, opinion: int) -> int:
        """Count the nodes with one opinion, in constant time.

        Args:
            opinion: the opinion.

        Returns:
            Their number.
        """
        return checked(self.address, cpp.num_holders(self.address, opinion))

    def steps(self) -> int:
        """Count the steps.

        Returns:
            The number of steps that are complete.
        """
        return checked(self.address, cpp.steps(self.address))

    # Changing

    def set_opinion(self, a: int, value: int) -> None:
        """Change an opinion.

        Args:
            a: a node.
            value: its new opinion, a whole number from 0.
        """
        checked(self.address, cpp.set_opinion(self.address, a, value))

    def rewire(self, a: int, b: int, w: int) -> None:
        """Replace the edge a–b by the edge a–w, which takes over its edge properties.

        Args:
            a: the node that keeps the edge.
            b: a neighbour of `a`.
            w: a node that is neither `a` nor a neighbour of `a`.
        """
        checked(self.address, cpp.rewire(self.address, a, b, w))

    def add_edge(self, a: int, b: int) -> None:
        """Add an edge. Its edge properties are 0 or empty.

        Args:
            a, b: two different nodes that are not linked.
        """
        checked(self.address, cpp.add_edge(self.address, a, b))

    def remove_edge(self, a: int, b: int) -> None:
        """Remove an edge.

        Args:
            a, b: two nodes that are linked.
        """
        checked(self.address, cpp.remove_edge(self.address, a, b))


def net_class_with(value_types: Mapping[str, type]) -> type[Net]:
    """A `Net` with the methods for these node values.

    Whole and real values are numbered separately, in the order in which they were declared.
    """
    methods: dict[str, Any] = {}
    columns_so_far = {int: 0, float: 0}
    for name, value_type in value_types.items():
        make_methods = _whole_value_methods if value_type is int else _real_value_methods
        methods[name], methods[f"set_{name}"] = make_methods(columns_so_far[value_type])
        columns_so_far[value_type] += 1
    return type("Net", (Net,), methods)


def _whole_value_methods(column: int) -> tuple[Any, Any]:
    def get_value(self: Net, a: int) -> int:
        return checked(self.address, cpp.whole_value(self.address, column, a))

    def set_value(self: Net, a: int, value: int) -> None:
        checked(self.address, cpp.set_whole_value(self.address, column, a, value))

    return get_value, set_value


def _real_value_methods(column: int) -> tuple[Any, Any]:
    def get_value(self: Net, a: int) -> float:
        return checked(self.address, cpp.real_value(self.address, column, a))

    def set_value(self: Net, a: int, value: float) -> None:
        checked(self.address, cpp.set_real_value(self.address, column, a, value))

    return get_value, set_value
