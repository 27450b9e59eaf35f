"""The closure `clustered`, which takes triangles into account.

Beside the shares of the classes it has 40 extra unknowns: the triangles, by their number of corners
of opinion 1, and the correlations between the two ends of an edge. The corners of a triangle see
the same votes, so they come to agree. The correlations carry that into the rate at which a node's
neighbours flip.

Read this file beside the section `clustered` of docs/theory.md, which gives each formula under the
name of its method here. `_classes` and `_edge_ends` explain the axes. A node *closes* a path s–v–t
when it rewires to the node t, a neighbour of its neighbour v, and so makes a triangle.
"""

import math

import numpy as np
from scipy.special import exprel

from cvmnet.model import Model
from cvmnet.theory._classes import (
    FLIP,
    GAIN,
    OPINIONS,
    OPPOSITE,
    OTHER,
    SAME,
    SWAP,
    Classes,
    event_rates,
    ratio,
    uniform_partner_chances,
)
from cvmnet.theory._edge_ends import (
    COUNT_FEATURES,
    EdgeEnds,
    feature_tables,
    pack_correlations,
    unpack_correlations,
)
from cvmnet.theory._siblings import Siblings

TRIANGLE_KINDS = 4  # with 0, 1, 2 or 3 corners of opinion 1
_KIND_OF_TRIANGLE = np.indices((2, 2, 2)).sum(0)  # [s, t, u]
# For each kind, the number of ways to list a triangle's corners so that their opinions are s, t, u.
_ORDERINGS = np.array([6, 2, 2, 6])


def join_extras(triangles: np.ndarray, correlations: np.ndarray) -> np.ndarray:
    """The extra unknowns as one vector."""
    return np.concatenate([triangles, pack_correlations(correlations)])


def split_extras(extras: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The triangles T_j and the correlations K_st [s, t, f, g]: the inverse of `join_extras`."""
    return extras[:TRIANGLE_KINDS].copy(), unpack_correlations(extras[TRIANGLE_KINDS:])


def clustered(
    classes: Classes, model: Model, shares: np.ndarray, extras: np.ndarray, nodes: float = math.inf
) -> tuple[np.ndarray, np.ndarray]:
    """The rates of the moves, and the derivatives of the `extras`, in a network of this size."""
    terms = ClusteredTerms(classes, model, shares, extras, nodes)
    return terms.move_rates, join_extras(terms.triangle_change(), terms.correlation_change())


class ClusteredTerms:
    """The terms of the closure in one state. The steps of `__init__` name what they share."""

    def __init__(
        self,
        classes: Classes,
        model: Model,
        shares: np.ndarray,
        extras: np.ndarray,
        nodes: float = math.inf,
    ) -> None:
        triangles, self.correlations = split_extras(extras)
        self.classes = classes
        self.shares = shares
        self.events = event_rates(model, classes, shares)
        self.partner_chances = uniform_partner_chances(model, shares)  # [s, t]
        self.tables = feature_tables(classes)
        self.ends = EdgeEnds(classes, shares, self.correlations)

        # [v, s, t]: the paths s–v–t per node, and Δ_vst, those of them that lie in a triangle.
        self.paths = self.ends.links[..., None] * self.ends.mean_other_neighbors
        self.closed_paths = (triangles * _ORDERINGS)[_KIND_OF_TRIANGLE]

        self._find_rewiring_rates(model)
        if nodes < math.inf:
            target_weights, self.closed_by_chance = self.finite_size(nodes)
        else:
            target_weights, self.closed_by_chance = classes.neighbors, np.zeros((2, 2, 2))
        self._find_move_rates(target_weights)
        self._find_corners()

    # The rates of the moves

    def _find_rewiring_rates(self, model: Model) -> None:
        """Divide a node's rewirings into those that close a path and those that are uniform."""
        # [s, v, t]: the open paths to opinion t that one neighbour of opinion v offers.
        all_open_paths = np.maximum(self.paths - self.closed_paths, 0)
        per_neighbor = ratio(all_open_paths, self.ends.links[..., None]).swapaxes(0, 1)
        # [s, v, t, c]: q_svt, the open paths of a node that has dropped an unlike neighbour.
        self.open_paths = self.classes.other_neighbors[::-1, :, None] * per_neighbor[..., None]
        if model.target == "same":
            self.open_paths = self.open_paths * SAME[:, None, :, None]

        # With a Poisson number of mean q, a node has an open path with the chance 1 − e^−q.
        # exprel(−q) is that chance divided by q.
        chance_per_path = exprel(-self.open_paths.sum((1, 2), keepdims=True))
        rewiring = self.events.rewire * self.classes.unlike  # [s, c]
        # [s, v, t, c]: c_svt, the rate at which a node closes a path. [s, v, t]: its total, C_svt.
        self.closing = model.gamma * rewiring[:, None, None] * self.open_paths * chance_per_path
        self.total_closing = np.einsum("sc,svtc->svt", self.shares, self.closing)
        # [s, c]: z_s, the rate at which a node rewires to a uniform partner.
        self.uniform_rewiring = rewiring - self.closing.sum((1, 2))

    def finite_size(self, nodes: float) -> tuple[np.ndarray, np.ndarray]:
        """The corrections for a network of this size, where several paths can lead to one node.

        Returns:
            [v, t, s, c]: n_v ω_st, a node's weight as the target of a closing s–v–t. The rule
                counts a node once however many paths lead to it, which holds hubs back.
            [s, v, t]: R_svt, the rate at which new edges close paths s–v–t by chance.
        """
        shares, ends, neighbors = self.shares, self.ends, self.classes.neighbors
        # [t, s, v]: q̄_svt, the mean over the nodes that rewire. [t, s, c]: m_st.
        mean_paths = np.einsum("sc,svtc->tsv", ends.weight[OPINIONS, OPPOSITE], self.open_paths)
        paths_to_node = ratio(mean_paths / nodes, ends.links[:, None]) @ neighbors
        target_weights = neighbors[:, None, None] * exprel(-np.maximum(paths_to_node, 0))

        # An edge that closes one path also closes the other paths to the same node.
        distinct = np.einsum("tc,vtsc->svt", shares, target_weights)
        by_closing = self.total_closing * ratio(ends.links.T - distinct, distinct)
        # A uniform partner may happen to be a neighbour's neighbour.
        chance_of_node = ratio(self.partner_chances / nodes, shares.sum(1))[:, None]  # [s, 1, t]
        uniform_flow = shares * self.uniform_rewiring
        by_uniform = chance_of_node * np.einsum("sc,svtc->svt", uniform_flow, self.open_paths)
        return target_weights, by_closing + by_uniform

    def _find_move_rates(self, target_weights: np.ndarray) -> None:
        """Make the three estimates g_st, r_s and b_st, which give the rates of all moves."""
        classes, shares = self.classes, self.shares
        # Edges arrive uniformly, or in proportion to the neighbours v through which they come.
        total_uniform = (shares * self.uniform_rewiring).sum(1)  # [t]: Z_t
        uniform_arrivals = self.partner_chances.T * total_uniform
        arrivals = classes.distribute_arrivals(shares, uniform_arrivals, np.ones(1))
        for v in OPINIONS:
            through_v = self.total_closing[:, v].T
            arrivals += classes.distribute_arrivals(shares, through_v, target_weights[v])

        closing_to_like = self.closing.sum(1)[OPINIONS, OPINIONS]
        uniform_to_like = self.uniform_rewiring * np.diag(self.partner_chances)[:, None]
        self.partner_unlike = self.ends.partner_unlike()
        self.move_rates = classes.move_rates(
            self.events, self.partner_unlike, closing_to_like + uniform_to_like, arrivals
        )
        # [s, t, f, c]: D_st, the rate at which the moves change the features of an end.
        self.feature_drift = np.einsum(
            "msc,mtfc->stfc", self.move_rates, self.tables.jump_if_edge_stays
        )

    # The triangles

    def _find_corners(self) -> None:
        """Estimate the classes of the corners of triangles, and how fast those corners flip.

        An edge whose ends have ε and ε′ other neighbours is taken to lie in a number of triangles
        in proportion to εε′/(ε + ε′), so that the end with fewer neighbours sets the limit.
        """
        mean_excess_degree = ratio(self.paths.sum(), self.ends.links.sum())  # κ, in place of ε′
        both_excess_degrees = np.maximum(self.classes.k - 1, 1) + mean_excess_degree
        weights = self.shares[:, None, None] * (self.tables.neighbor_pairs / both_excess_degrees)
        # [s, t, u, c]: the distribution of the class of the corner s in a triangle s, t, u.
        self.corner_weight = ratio(weights, weights.sum(-1, keepdims=True))
        # [s, t, u]: F_stu, the rate at which that corner flips.
        self.corner_flip = np.einsum("stuc,sc->stu", self.corner_weight, self.move_rates[FLIP])

    def triangle_change(self) -> np.ndarray:
        """[j]: dT_j/dt. New edges make triangles, rewiring cuts them, and votes change the kind."""
        created = self.total_closing + self.second_triangles() + self.closed_by_chance
        cut = self.events.rewire * OTHER[..., None] * self.closed_paths
        flips = self.closed_paths * self.corner_flip / 2
        change = created - cut + flips[::-1] - flips  # [s, t, u]
        return np.bincount(_KIND_OF_TRIANGLE.ravel(), weights=change.ravel())

    def second_triangles(self) -> np.ndarray:
        """[s, u, t]: E_sut. Closing s–v–t also closes s–u–t, if u is linked to s, v and t.

        Two paths then lead to t. The rule counts t once, hence the half.
        """
        common_neighbors = ratio(self.closed_paths, self.ends.links[..., None])  # [s, v, u]
        link_chance = np.minimum(ratio(self.closed_paths, self.paths), 1)  # [v, u, t]
        return np.einsum("svt,svu,vut->sut", self.total_closing, common_neighbors, link_chance) / 2

    # The correlations. Each method returns an array [s, t, f, g].

    def correlation_change(self) -> np.ndarray:
        """dK_st/dt = H_st + H_tsᵀ, where H_st is the sum of what happens at the end s."""
        at_one_end = (
            self.end_flips()
            + self.other_neighbors()
            + self.siblings()
            + self.cut_edges()
            + self.saturation()
            + self.new_edges()
            + self.introductions()
            + self.common_neighbors()
        )
        return at_one_end + at_one_end.transpose(1, 0, 3, 2)

    def end_flips(self) -> np.ndarray:
        """An end that flips takes its edge from the type (s, t) to the type (1 − s, t)."""
        ends = self.ends
        flow = (ends.count * self.move_rates[FLIP][:, None])[:, :, None]
        # The partner of an arriving edge keeps its features, but they are set against a new mean.
        change_of_mean = (ends.partner_mean[::-1] - ends.partner_mean)[..., None]
        arriving_partner = ends.partner_deviation[::-1] + change_of_mean
        arriving = _sum_over_classes(flow[::-1] * ends.deviation, arriving_partner)
        leaving = _sum_over_classes(flow * ends.deviation, ends.partner_deviation)
        return arriving - leaving

    def other_neighbors(self) -> np.ndarray:
        """An end's features change as its other neighbours flip, leave and arrive."""
        total_drift = self.ends.count[:, :, None] * self.feature_drift
        return _sum_over_classes(total_drift, self.ends.partner_deviation)

    def siblings(self) -> np.ndarray:
        """Another neighbour u flips at a rate that is correlated with the partner's features."""
        common_share = np.minimum(ratio(self.closed_paths.sum(-1), self.paths.sum(-1)), 1)
        siblings = Siblings(
            self.tables, self.ends, self.events, self.shares, self.move_rates, common_share
        )
        partner_flip = self.events.vote * self.partner_unlike + self.events.noise
        products = siblings.steady_products(self.feature_drift, partner_flip)  # Z
        # [s, u, t, g]: the rate of u's flips depends on its count of unlike neighbours alone.
        with_unlike_count = products[:, OPINIONS, OPPOSITE]
        total_jump = np.einsum("sutc,utfc->sutf", siblings.paths, self.tables.jump[SWAP])
        mean_jump = ratio(total_jump, self.paths[..., None])
        return self.events.vote * np.einsum("sutf,sutg->stfg", mean_jump, with_unlike_count)

    def cut_edges(self) -> np.ndarray:
        """Each end cuts a discordant edge at the rate α."""
        return -self.events.rewire * OTHER[..., None, None] * self.correlations

    def saturation(self) -> np.ndarray:
        """A decay that keeps each correlation coefficient below 1. It is negligible up to ½."""
        # [s, t]: the sum of the squared canonical correlations between the two ends.
        squares = np.einsum("stfg,tsgf->st", self.ends.slope, self.ends.slope)
        # Close to consensus the estimates are rounding error, which must not make the system stiff.
        decay_rate = np.clip(squares, 0, 2) ** 4
        return -decay_rate[..., None, None] * self.correlations

    def new_edges(self) -> np.ndarray:
        """A new edge joins a node that rewires to a uniform node, or to a neighbour of some v."""
        ends, shares = self.ends, self.shares
        target_features = self.tables.new_edge_features
        # [s, t, f, c]: the deviation of the node that rewires, which has dropped an unlike edge.
        mover = self.tables.features[::-1, None] - ends.mean[..., None]

        uniform_mover = np.einsum("sc,stfc->stf", shares * self.uniform_rewiring, mover)
        node_mean = ratio(shares @ target_features.T, shares.sum(1, keepdims=True))[:, None]
        uniform_target = self.partner_chances.T[..., None] * (node_mean - ends.mean)  # [t, s, g]
        by_uniform = np.einsum("stf,tsg->stfg", uniform_mover, uniform_target)

        closing_mover = np.einsum("svtc,stfc->svtf", shares[:, None, None] * self.closing, mover)
        neighbor_mean = (ends.weight @ target_features.T)[:, :, None]
        closing_target = neighbor_mean - ends.mean[:, None]  # [t, v, s, g]
        by_closing = np.einsum("svtf,tvsg->stfg", closing_mover, closing_target)
        return by_uniform + by_closing

    def introductions(self) -> np.ndarray:
        """The more neighbours of opinion v an end has, the more of them get linked to its partner.

        If it is the partner that rewires, such an edge takes the place of another new edge, which
        would have gone to the opinion u.
        """
        ends, closing = self.ends, self.closing
        # [t, u, c]: π_tu, the share of a node's closings that go to the opinion u.
        to_opinion = ratio(closing.sum(1), closing.sum((1, 2))[:, None])
        # [s, t, v, u]: the partner's new edges by way of this end, and those that they replace.
        in_either_direction = (self.total_closing + self.total_closing.T).swapaxes(0, 1)
        gained = in_either_direction[..., None] * SAME
        replaced = np.einsum("tsvc,tuc->stvu", closing, self.shares[:, None] * to_opinion)
        per_neighbor = ratio(gained - replaced, ends.mean[..., COUNT_FEATURES, None])
        partner_jump = np.einsum("tsc,usgc->stug", ends.weight, self.tables.jump[GAIN])  # G_tsu
        return ends.variance[..., COUNT_FEATURES] @ per_neighbor @ partner_jump

    def common_neighbors(self) -> np.ndarray:
        """When the third corner u of a triangle flips, the features of both ends change."""
        ends, corner_weight, vote = self.ends, self.corner_weight, self.events.vote
        jump = np.einsum("stuc,utfc->stuf", corner_weight, self.tables.jump[SWAP])  # J_stu
        third_flip = self.corner_flip.transpose(1, 2, 0)[..., None]  # F_ust
        # Both ends jump at once. H_st and H_ts each count half of that.
        joint_jump = third_flip * jump / 2

        # `other_neighbors` treated u as an ordinary neighbour of the partner. Two corrections are
        # due. First, u flips at the rate of a corner, and the end s is a corner too.
        ordinary_flip = vote * np.einsum("tsuc,tuc->stu", corner_weight, self.partner_unlike)
        extra_flip = third_flip - ordinary_flip[..., None] - self.events.noise
        as_corner = extra_flip * _sum_over_classes(corner_weight, ends.deviation)

        # Second, u's rate is correlated with the features of the end s along the edge u–s. The part
        # of this that goes by way of the partner is counted already. The rest is L_stu.
        direct = ends.covariance[OPINIONS, :, OPPOSITE].swapaxes(0, 1)  # [s, u, f]
        by_way_of_partner = np.einsum("tug,tsgf->stuf", direct, ends.slope)
        along_edge = vote * (direct[:, None] - by_way_of_partner)

        per_triangle = joint_jump + as_corner + along_edge
        return np.einsum("stu,stuf,tsug->stfg", self.closed_paths, per_triangle, jump)


def _sum_over_classes(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """[..., f, g]: the sum over c of left[..., f, c] × right[..., g, c]."""
    return left @ right.swapaxes(-1, -2)
