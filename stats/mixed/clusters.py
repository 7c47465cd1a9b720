"""The random effects of clusters, as one Woodbury step for each on top of its whitened individuals.

Once the individuals are whitened, a cluster has V = I + W G W', and V^-1 = I - W K W' = I - U U'. Only
sums over a cluster's individuals are ever held, never a matrix of its rows by its rows.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..algebra import stacks
from ..algebra.woodbury import Woodbury
from ..arrays import Floats, Ints
from .structure import Structure
from .traces import ALL, COLUMNS_OF, Traces, TraceSums
from .whitened import Whitened


def add_by_cluster(totals: Floats, each: Floats, cluster: Ints) -> None:
    """Adds each individual's array to its cluster's. The individuals must be in order of cluster."""
    starts = np.flatnonzero(np.diff(cluster, prepend=-1))
    totals[..., cluster[starts]] += np.add.reduceat(each, starts, axis=-1)


@dataclass(frozen=True)
class ClusterStep:
    """Each array has the cluster as its last axis."""

    design: Floats  # W'W
    root: Floats  # K = root root'
    effects: Floats  # K W'[X y]: the effects that each column would predict, were it the response
    scores: Floats  # W'V^-1 [X y]
    log_det: float
    standard_effects: Floats  # in units of G's root, so that their squares are the penalty in r'V^-1 r

    @classmethod
    def of(cls, g: Floats, parts: list[Whitened], n_clusters: int) -> "ClusterStep":
        k = len(g)
        sums = np.zeros((k, k + parts[0].columns.shape[1], n_clusters))
        for part in parts:
            both = np.concatenate([part.w, part.columns], axis=1)
            add_by_cluster(sums, stacks.product(stacks.transposed(part.w), both), part.batch.cluster)
        design, crossed = sums[:, :k], sums[:, k:]
        step = Woodbury.of(g, design)
        half = stacks.product(stacks.transposed(step.root), crossed)
        effects = stacks.product(step.root, half)
        standard = stacks.product(stacks.transposed(step.whitener), half)
        scores = crossed - stacks.product(design, effects)
        return cls(design, step.root, effects, scores, step.log_det.sum(), standard)

    def take_out(self, part: Whitened) -> Whitened:
        """Subtracts the clusters' effects from the columns, which then are V^-1 [X y]."""
        effects = self.effects.take(part.batch.cluster, axis=-1)
        return part.with_columns(part.columns - stacks.product(part.w, effects))

    def u(self, part: Whitened) -> Floats:
        return stacks.product(part.w, self.root.take(part.batch.cluster, axis=-1))

    def complete(
        self, structure: Structure, strata: list[Traces], parts: Iterable[Whitened], rotation: Floats
    ) -> Traces:
        """Turns sums that took V^-1 as I into those of the whole model, with G's parameters added."""
        k, scores = len(self.root), rotation.T @ self.scores
        kernel = stacks.product(self.root, stacks.transposed(self.root))
        left_over = np.eye(k)[:, :, None] - stacks.product(self.design, kernel)  # W'V^-1 = left_over W'
        own = TraceSums(structure.cluster, len(rotation))
        own.add_random(stacks.product(left_over, self.design), scores, np.ones(scores.shape[-1]))
        traces = Traces.of_parts([*strata, own.totals()])
        sums, through_u = self._sums(structure, parts, len(rotation))
        within, between = slice(len(sums)), structure.cluster_place

        # For two of the individuals' parameters, tr(S V_j (I - U U') V_k) is multiplied out.
        u_w, u_columns = np.split(stacks.product(stacks.transposed(self.root), sums), [k], axis=2)
        u_u = stacks.product(u_w, self.root)
        traces.plain[within] -= stacks.diagonal(u_u).sum(axis=(1, 2))
        traces.second[ALL, within, within] += stacks.inner_products(u_u) - 2 * through_u
        for s, columns in COLUMNS_OF.items():
            traces.second[s, within, within] -= stacks.inner_products(u_columns[:, :, columns])

        # For one of theirs and one of G's, it is the entries of W'V^-1 V_j S W that G_k picks out.
        w_w, w_columns = np.split(stacks.product(left_over, sums), [k], axis=2)
        crossed = [np.einsum("jabc,dbc->jad", w_w, left_over)]
        crossed += [
            np.einsum("jabc,dbc->jad", w_columns[:, :, at], scores[:, at]) for at in COLUMNS_OF.values()
        ]
        traces.second[:, within, between] = (
            np.reshape(crossed, (3, -1, k * k)) @ structure.cluster.random_basis.T
        )
        traces.second[:, between, within] = traces.second[:, within, between].swapaxes(1, 2)
        return traces

    def _sums(self, structure: Structure, parts: Iterable[Whitened], width: int) -> tuple[Floats, Floats]:
        """Gives each cluster's W'V_j [W X r], and the total of tr(U'V_j V_k U), for the individuals' parameters."""
        (k, _, n_clusters), n = self.root.shape, structure.cluster_place.start
        sums, through_u = np.zeros((n, k, k + width, n_clusters)), np.zeros((n, n))
        for part in parts:
            place, cluster = structure.place(part.batch.stratum), part.batch.cluster
            moved = part.moved(np.concatenate([part.w, part.columns], axis=1))
            add_by_cluster(sums[place], stacks.product(stacks.transposed(part.w), moved), cluster)
            moved_u = stacks.product(moved[:, :, :k], self.root.take(cluster, axis=-1))
            through_u[place, place] += stacks.inner_products(moved_u)
        return sums, through_u
