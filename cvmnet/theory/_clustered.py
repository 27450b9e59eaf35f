"""The closure that sees triangles.

Beside S and I it follows the triangles, by their number of nodes of opinion 1, and the
correlations between the two ends of an edge. The corners of a triangle hear the same votes, so
they come to agree; the correlations carry that into the rate at which a node's neighbours flip.
docs/theory.md gives each term, under the name of its method here.
"""

import math

import numpy as np
from scipy.special import exprel

from cvmnet.model import Model
from cvmnet.theory._classes import FLIP, GAIN, OTHER, SAME, SWAP, Classes, landing, pace, ratio
from cvmnet.theory._ends import Ends, pack, tables, unpack
from cvmnet.theory._siblings import Siblings

_ONES = np.indices((2, 2, 2)).sum(0)  # [s, t, u]: the kind of triangle with these corners
_ORDERS = np.array([6, 2, 2, 6])  # the ways to list the corners of one kind in a given order


def clustered(
    classes: Classes, model: Model, x: np.ndarray, more: np.ndarray, nodes: float = math.inf
) -> tuple[np.ndarray, np.ndarray]:
    now = _Clustered(classes, model, x, more[:4], unpack(more[4:]), nodes)
    # Each term tells what happens at one end of an edge; the transpose is the other end.
    half = (
        now.own_flips()
        + now.other_neighbours()
        + now.siblings()
        + now.cut_edges()
        + now.bound()
        + now.new_edges()
        + now.introductions()
        + now.common_neighbours()
    )
    return now.rates, np.concatenate([now.triangles(), pack(half + half.transpose(1, 0, 3, 2))])


class _Clustered:
    def __init__(
        self,
        classes: Classes,
        model: Model,
        x: np.ndarray,
        triangles: np.ndarray,
        correlations: np.ndarray,
        nodes: float = math.inf,
    ) -> None:
        self.pace, self.x, self.correlations = pace(model, classes, x), x, correlations
        self.tables, self.ends = tables(classes), Ends(classes, x, correlations)
        self.landing = landing(model, x)
        links = self.ends.links[..., None]

        # [v, s, t]: paths s–v–t, and those of them that an edge s–t closes
        self.paths = links * self.ends.others
        self.closed = (triangles * _ORDERS)[_ONES]
        onward = ratio(np.maximum(self.paths - self.closed, 0), links).swapaxes(0, 1)

        # [s, v, t, c]: the open paths of a node that drops an unlike neighbour, and the rate at
        # which it closes one. With a Poisson number of them, it has none with chance e^−total.
        open_paths = classes.besides[::-1, :, None] * onward[..., None]
        if model.target == "same":
            open_paths = open_paths * SAME[:, None, :, None]
        total = open_paths.sum((1, 2), keepdims=True)
        rewiring = self.pace.rewire * classes.unlike
        self.closing = model.gamma * rewiring[:, None, None] * open_paths * exprel(-total)
        self.closings = np.einsum("sc,svtc->svt", x, self.closing)
        self.uniform = rewiring - self.closing.sum((1, 2))  # [s, c]

        targets, self.by_chance = classes.neighbours, np.zeros((2, 2, 2))
        if nodes < math.inf:
            targets, self.by_chance = self.finite_size(classes, open_paths, nodes)

        # Edges arrive uniformly, or in proportion to the neighbours v through which they come.
        variants_in_use = (x * self.uniform).sum(1)
        gain = classes.spread(x, self.landing.T * variants_in_use, np.ones(1))
        for v in (0, 1):
            gain += classes.spread(x, self.closings[:, v].T, targets[v])
        to_like = (
            self.closing.sum(1)[[0, 1], [0, 1]] + self.uniform * np.diag(self.landing)[:, None]
        )
        self.partner_unlike = self.ends.partner_unlike()
        self.rates = classes.rates(self.pace, self.partner_unlike, to_like, gain)
        self.drift = np.einsum("msc,mtfc->stfc", self.rates, self.tables.drift)

        # [s, t, u, c]: the class of the corner s of a triangle s, t, u; and its rate of flipping
        # An edge between ends with e and e′ other neighbours lies in ee′/(e + e′) triangles, up to
        # a factor: the end with fewer sets the limit. For e′ we take the mean.
        excess = np.maximum(classes.k - 1, 1) + ratio(self.paths.sum(), links.sum())
        corner = x[:, None, None] * (self.tables.pairs / excess)
        self.corner = ratio(corner, corner.sum(-1, keepdims=True))
        self.corner_flip = np.einsum("stuc,sc->stu", self.corner, self.rates[FLIP])

    def finite_size(
        self, classes: Classes, open_paths: np.ndarray, nodes: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """In a network of this many nodes, different paths can lead to the same node.

        Returns:
            [v, t, s, c]: a node's weight as the target of a closing s–v–t. The rule counts it once
                however many paths lead to it, which holds hubs back.
            [s, v, t]: the rate at which new edges close paths s–v–t by chance.
        """
        x, neighbours = self.x, classes.neighbours
        usual_paths = np.einsum("sc,svtc->tsv", self.ends.weight[[0, 1], [1, 0]], open_paths)
        paths_to_node = ratio(usual_paths / nodes, self.ends.links[:, None]) @ neighbours
        targets = neighbours[:, None, None] * exprel(-np.maximum(paths_to_node, 0))

        # An edge to a friend of a friend closes the repeated paths too.
        distinct = np.einsum("tc,vtsc->svt", x, targets)
        by_closing = self.closings * ratio(self.ends.links.T - distinct, distinct)
        # A uniform partner may happen to be a friend of a friend.
        chance_of_node = ratio(self.landing / nodes, x.sum(1))[:, None]  # [s, 1, t]
        by_uniform = chance_of_node * np.einsum("sc,svtc->svt", x * self.uniform, open_paths)
        return targets, by_closing + by_uniform

    def triangles(self) -> np.ndarray:
        """Triangles are made by closing a path, cut at a discordant edge, and changed by votes."""
        cut = self.pace.rewire * OTHER[..., None] * self.closed
        flips = self.closed * self.corner_flip / 2
        made = self.closings + self.second_triangles() + self.by_chance
        return np.bincount(_ONES.ravel(), (made - cut + flips[::-1] - flips).ravel())

    def second_triangles(self) -> np.ndarray:
        """Closing s–v–t also closes s–u–t, if u is a common neighbour of s and v and knows t.

        Two paths then lead to t. The rule counts t once, hence the half.
        """
        common = ratio(self.closed, self.ends.links[..., None])
        knows = np.minimum(ratio(self.closed, self.paths), 1)
        return np.einsum("svt,svu,vut->sut", self.closings, common, knows) / 2

    def own_flips(self) -> np.ndarray:
        """An end that flips takes its edge from the type (s, t) to the type (1 − s, t)."""
        ends = self.ends
        flow = (ends.count * self.rates[FLIP][:, None])[:, :, None]
        shift = (ends.partner_mean[::-1] - ends.partner_mean)[..., None]
        arriving = _sum_products(flow[::-1] * ends.deviation, ends.partner_deviation[::-1] + shift)
        return arriving - _sum_products(flow * ends.deviation, ends.partner_deviation)

    def other_neighbours(self) -> np.ndarray:
        """An end's features move as its other neighbours flip, leave and arrive."""
        return _sum_products(self.ends.count[:, :, None] * self.drift, self.ends.partner_deviation)

    def siblings(self) -> np.ndarray:
        """Another neighbour u flips at a rate that goes with the partner's features, too."""
        shared = np.minimum(ratio(self.closed.sum(-1), self.paths.sum(-1)), 1)
        pair = Siblings(self.tables, self.ends, self.pace, self.x, self.rates, shared)
        partner_flip = self.pace.vote * self.partner_unlike + self.pace.noise
        at_rest = pair.at_rest(self.drift, partner_flip)
        jump = np.einsum("sutc,utfc->sutf", pair.paths, self.tables.jump[SWAP])
        unlike = at_rest[:, [0, 1], [1, 0]]  # [s, u, t, g]
        per_path = ratio(jump, self.paths[..., None])
        return self.pace.vote * np.einsum("sutf,sutg->stfg", per_path, unlike)

    def cut_edges(self) -> np.ndarray:
        """Each end cuts a discordant edge at the rate α."""
        return -self.pace.rewire * OTHER[..., None, None] * self.correlations

    def bound(self) -> np.ndarray:
        """No correlation can pass 1. This holds them below it, and is negligible up to a half."""
        squares = np.einsum("stfg,tsgf->st", self.ends.slope, self.ends.slope)
        # Close to consensus the estimates are rounding error, which must not make the system stiff.
        return -(np.clip(squares, 0, 2) ** 4)[..., None, None] * self.correlations

    def new_edges(self) -> np.ndarray:
        """A new edge joins a node that rewires to a uniform node, or to a neighbour of some v."""
        ends, x, whole = self.ends, self.x, self.tables.whole
        mover = self.tables.features[::-1, None] - ends.mean[..., None]  # [s, t, f, c]
        usual = ratio(x @ whole.T, x.sum(1, keepdims=True))[:, None]
        anyone = self.landing.T[..., None] * (usual - ends.mean)  # [t, s, g]
        friend = (ends.weight @ whole.T)[:, :, None] - ends.mean[:, None]  # [t, v, s, g]
        uniform = np.einsum("sc,stfc->stf", x * self.uniform, mover)
        closing = np.einsum("svtc,stfc->svtf", x[:, None, None] * self.closing, mover)
        return np.einsum("stf,tsg->stfg", uniform, anyone) + np.einsum(
            "svtf,tvsg->stfg", closing, friend
        )

    def introductions(self) -> np.ndarray:
        """An end with more neighbours of opinion v brings its partner more edges to them.

        If it is the partner that rewires, these come instead of other edges, of opinion u.
        """
        ends, closings = self.ends, self.closings
        to_opinion = ratio(self.closing.sum(1), self.closing.sum((1, 2))[:, None])  # [t, u, c]
        instead = np.einsum("tsvc,tuc->stvu", self.closing, self.x[:, None] * to_opinion)
        joined = (closings + closings.T).swapaxes(0, 1)[..., None] * SAME
        per_neighbour = ratio(joined - instead, ends.mean[..., :2, None])  # [s, t, v, u]
        jump = np.einsum("tsc,usgc->stug", ends.weight, self.tables.jump[GAIN])
        return ends.variance[..., :2] @ per_neighbour @ jump

    def common_neighbours(self) -> np.ndarray:
        """When the third corner u of a triangle flips, both ends of the edge s–t feel it."""
        ends, corner, vote = self.ends, self.corner, self.pace.vote
        jump = np.einsum("stuc,utfc->stuf", corner, self.tables.jump[SWAP])
        flip = self.corner_flip.transpose(1, 2, 0)[..., None]
        # Both ends jump at once; this half of the equation counts half of that.
        together = flip * jump / 2
        # `other_neighbours` took u for any neighbour of the partner. But it flips as a corner
        # does, and next to an end that is a corner too, ...
        usual = vote * np.einsum("tsuc,tuc->stu", corner, self.partner_unlike)[..., None]
        as_corner = (flip - usual - self.pace.noise) * _sum_products(corner, ends.deviation)
        # ... and its rate goes with that end's features, along the edge u–s, beyond what
        # `other_neighbours` has counted by way of the partner.
        direct = ends.covariance[[0, 1], :, [1, 0]].swapaxes(0, 1)  # [s, u, f]
        along_edge = vote * (direct[:, None] - np.einsum("tug,tsgf->stuf", direct, ends.slope))
        terms = together + as_corner + along_edge
        return np.einsum("stu,stuf,tsug->stfg", self.closed, terms, jump)


def _sum_products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """[..., f, g]: the sum over classes of left[..., f, c] × right[..., g, c]."""
    return left @ right.swapaxes(-1, -2)
