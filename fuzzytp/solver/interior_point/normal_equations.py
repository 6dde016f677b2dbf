"""The normal equations (A D Aᵀ + S) y = b of a multicommodity flow problem, by block elimination.

As in Schultz and Meyer (1991) and Castro (2000), the rows fall into three kinds:

1. Shared capacities. No two have a flow in common, so their block is diagonal.
2. Nodes: the demands, or else the supplies if those are more. Once the capacities are eliminated,
   only the items of one place are coupled, so their block is made of small ones.
3. The others, such as conveyances and objectives. They are few, and their block is dense.

Each kind is eliminated in turn, which leaves a Schur complement on the next.
"""

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.problem.sparse import totals
from fuzzytp.solver.sparse_rows import SparseRows

# Of each diagonal entry. It keeps the factors finite where rows depend on one another.
REGULARISATION = 1e-13


class RowKinds(NamedTuple):
    """The numbers of a matrix's rows, by the order in which they are eliminated."""

    capacities: Ints
    nodes: Ints
    """A line for each group of nodes that capacities couple, padded with -1."""
    others: Ints

    @classmethod
    def of(cls, matrix: SparseRows, capacities: Ints, nodes: Ints) -> "RowKinds":
        """Sort the rows. One that shares a column with another of its kind joins the `others`."""
        capacities = _disjoint(matrix, capacities)
        nodes = _disjoint(matrix, nodes)
        is_other = np.ones(len(matrix), bool)
        is_other[capacities] = is_other[nodes] = False
        groups = _coupled_groups(matrix, capacities, nodes)
        return cls(capacities, groups, np.flatnonzero(is_other))


def _disjoint(matrix: SparseRows, rows: Ints) -> Ints:
    """Return those of the rows that have no column in common with another of them."""
    entries = np.flatnonzero(np.isin(matrix.rows, rows))
    columns = matrix.columns[entries]
    is_shared = np.bincount(columns)[columns] > 1
    return rows[~np.isin(rows, matrix.rows[entries[is_shared]])]


def _row_of_each_column(matrix: SparseRows, rows: Ints, width: int) -> Ints:
    """Return each column's position in `rows`, which share no column; -1 if it is in none."""
    position = np.full(len(matrix), -1)
    position[rows] = np.arange(len(rows))
    is_in_rows = position[matrix.rows] >= 0
    of_column = np.full(width, -1)
    of_column[matrix.columns[is_in_rows]] = position[matrix.rows[is_in_rows]]
    return of_column


def _coupled_groups(matrix: SparseRows, capacities: Ints, nodes: Ints) -> Ints:
    """Return a line for each connected set of nodes, where a common capacity connects two."""
    width = int(matrix.columns.max(initial=0)) + 1
    capacity = _row_of_each_column(matrix, capacities, width)
    node = _row_of_each_column(matrix, nodes, width)
    is_in_both = (capacity >= 0) & (node >= 0)
    capacity, node = capacity[is_in_both], node[is_in_both]
    label = np.arange(len(nodes))
    while True:
        least = np.full(len(capacities), len(nodes))
        np.minimum.at(least, capacity, label[node])
        if np.array_equal(least[capacity], label[node]):
            break
        np.minimum.at(label, node, least[capacity])
    order = np.argsort(label, kind="stable")
    _, first, group = np.unique(label[order], return_index=True, return_inverse=True)
    rank = np.arange(len(order)) - first[group]
    groups = np.full((len(first), int(rank.max(initial=0)) + 1), -1)
    groups[group, rank] = nodes[order]
    return groups


def _pairs(owner: Ints) -> tuple[Ints, Ints]:
    """Return all positions i ≤ j that have the same owner. The owners must be in order.

    The owners [0, 0, 1] give [0, 0, 1, 2] and [0, 1, 1, 2].
    """
    positions = np.arange(len(owner))
    counts = np.cumsum(np.bincount(owner))[owner] - positions
    first = np.repeat(positions, counts)
    second = np.arange(len(first)) - np.repeat(np.cumsum(counts) - counts - positions, counts)
    return first, second


def most_pairs(matrix: SparseRows, kinds: RowKinds, width: int) -> float:
    """Return an upper bound on the pairs of entries that `NormalEquations` would store."""
    entry_counts = np.bincount(matrix.columns, minlength=width).astype(float)
    capacity = _row_of_each_column(matrix, kinds.capacities, width)
    by_capacity = totals(capacity + 1, entry_counts, 1)[1:]
    return float(entry_counts @ entry_counts + by_capacity @ by_capacity) / 2


class NormalEquations:
    """Factorises A D Aᵀ + S for one matrix A, and for diagonal D and S that change.

    The nodes, padded, and then the other rows are called the reduced rows here.
    """

    def __init__(self, matrix: SparseRows, kinds: RowKinds, width: int) -> None:
        """`width` is the number of columns."""
        self._kinds = kinds
        self._reduced_rows = np.append(kinds.nodes, kinds.others)
        reduced_count = len(self._reduced_rows)
        # The spare last entry takes the padding.
        position = np.full(len(matrix) + 1, -1)
        position[self._reduced_rows] = np.arange(reduced_count)
        row = position[matrix.rows]

        self._capacity_of = _row_of_each_column(matrix, kinds.capacities, width)
        self._capacity_entries = totals(matrix.columns[row < 0], matrix.entries[row < 0], width)
        """Each column's coefficient in its capacity."""

        kept = np.flatnonzero(row >= 0)
        kept = kept[np.argsort(matrix.columns[kept] * reduced_count + row[kept])]
        row, column, entry = row[kept], matrix.columns[kept], matrix.entries[kept]
        first, second = _pairs(column)
        self._pair_positions = self._packed(row[first], row[second])
        self._pair_counts = np.bincount(column[first], minlength=width)
        self._pair_products = entry[first] * entry[second]

        # A link is an entry of A D Aᵀ between a capacity and a reduced row.
        is_linked = self._capacity_of[column] >= 0
        self._linked_columns = column[is_linked]
        self._linked_products = entry[is_linked] * self._capacity_entries[self._linked_columns]
        codes = self._capacity_of[self._linked_columns] * reduced_count + row[is_linked]
        codes, self._link_of_entry = np.unique(codes, return_inverse=True)
        self._link_capacity, self._link_row = np.divmod(codes, reduced_count)
        first, self._second_links = _pairs(self._link_capacity)
        self._link_pair_counts = np.bincount(first, minlength=len(codes))
        self._link_positions = self._packed(
            self._link_row[first], self._link_row[self._second_links]
        )

    def _packed(self, rows: Ints, later_rows: Ints) -> Ints:
        """Return the flat positions of entries of the upper triangle, which is stored packed.

        It has a line for each reduced row, with an entry for each node of that row's own group,
        and then one for each of the other rows.
        """
        node_count, group_size = self._kinds.nodes.size, self._kinds.nodes.shape[1]
        in_line = np.arange(len(self._reduced_rows)) - node_count + group_size
        in_line[:node_count] %= group_size
        positions: Ints = rows * (group_size + len(self._kinds.others)) + in_line[later_rows]
        return positions

    def factorise(self, column_weights: Floats, row_weights: Floats) -> None:
        """Prepare `solve` for these diagonals D and S. Either may raise LinAlgError."""
        kinds = self._kinds
        group_count, group_size = kinds.nodes.shape
        lines = self._eliminate_capacities(column_weights, row_weights)
        diagonal = np.append(row_weights, 1.0)[self._reduced_rows]
        node_lines = lines[: kinds.nodes.size].reshape(group_count, group_size, -1)
        groups = _symmetric(
            node_lines[..., :group_size], diagonal[: kinds.nodes.size].reshape(kinds.nodes.shape)
        )
        self._inverse_factors = np.linalg.inv(np.linalg.cholesky(groups))
        coupling = self._inverse_factors @ node_lines[..., group_size:]
        self._coupling = coupling.reshape(kinds.nodes.size, -1)
        dense = _symmetric(lines[kinds.nodes.size :, group_size:], diagonal[kinds.nodes.size :])
        self._dense = dense - self._coupling.T @ self._coupling

    def _eliminate_capacities(self, column_weights: Floats, row_weights: Floats) -> Floats:
        """Return the upper triangle of the Schur complement on the reduced rows, without S."""
        capacities = self._kinds.capacities
        squares = column_weights * self._capacity_entries**2
        # The spare first entry takes the columns that are in no capacity.
        loads = totals(self._capacity_of + 1, squares, len(capacities) + 1)
        self._pivots = (loads[1:] + row_weights[capacities]) * (1 + REGULARISATION)
        terms = column_weights[self._linked_columns] * self._linked_products
        self._links = totals(self._link_of_entry, terms, len(self._link_row))

        line_length = self._kinds.nodes.shape[1] + len(self._kinds.others)
        size = len(self._reduced_rows) * line_length
        direct = np.repeat(column_weights, self._pair_counts) * self._pair_products
        scaled_links = self._links / self._pivots[self._link_capacity]
        through = np.repeat(scaled_links, self._link_pair_counts) * self._links[self._second_links]
        lines = totals(self._pair_positions, direct, size)
        lines -= totals(self._link_positions, through, size)
        return lines.reshape(-1, line_length)

    def solve(self, right: Floats) -> Floats:
        """Return y, for the right-hand side b and the diagonals that were last factorised."""
        kinds, factors = self._kinds, self._inverse_factors
        reduced_count, node_count = len(self._reduced_rows), kinds.nodes.size
        capacity_sides = right[kinds.capacities] / self._pivots
        passed_on = self._links * capacity_sides[self._link_capacity]
        reduced_sides = np.append(right, 0.0)[self._reduced_rows]
        reduced_sides -= totals(self._link_row, passed_on, reduced_count)
        by_group = (*kinds.nodes.shape, 1)
        node_sides = (factors @ reduced_sides[:node_count].reshape(by_group)).ravel()
        other_sides = reduced_sides[node_count:] - node_sides @ self._coupling

        # Substitute back, from the last kind to the first.
        other_duals = np.linalg.solve(self._dense, other_sides)
        node_duals = factors.mT @ (node_sides - self._coupling @ other_duals).reshape(by_group)
        reduced_duals = np.append(node_duals, other_duals)
        terms = self._links * reduced_duals[self._link_row]
        passed_back = totals(self._link_capacity, terms, len(self._pivots))
        solution = np.zeros(len(right) + 1)
        solution[self._reduced_rows] = reduced_duals
        solution[kinds.capacities] = capacity_sides - passed_back / self._pivots
        return solution[:-1]


def _symmetric(upper: Floats, diagonal: Floats) -> Floats:
    """Return the symmetric matrices that have these upper triangles, plus a diagonal."""
    full: Floats = upper + upper.mT
    positions = np.arange(upper.shape[-1])
    entries = upper[..., positions, positions] + diagonal
    full[..., positions, positions] = entries * (1 + REGULARISATION)
    return full
