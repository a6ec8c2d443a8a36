"""From values at a mesh's nodes to the coefficients of the polynomials through them."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from wpcn.exact.mesh import Mesh
from wpcn.support.arrays import Array


class Interpolation:
    """Each panel's polynomial passes through its own nodes and the next panel's first.

    Args:
        mesh: The panels over the charge.
        degree: The degree of the polynomial on each panel.
    """

    def __init__(self, mesh: Mesh, degree: int) -> None:
        inset = mesh.nodes(degree).inset[:-1].reshape(-1, degree)
        places = 2 * np.hstack([inset[:, 1:], np.ones((len(inset), 1))]) - 1
        rises = chebvander(places, degree)[:, :, 1:] - (-1) ** np.arange(1, degree + 1)
        self._degree, self._inverses = degree, np.linalg.inv(rises)

    def coefficients(self, values: Array) -> Array:
        """Convert each column of values. Constants are lost, as only differences matter.

        Args:
            values: A row for each node, and a column for each function.
        """
        degree, columns = self._degree, values.shape[1]
        rises = values[1:].reshape(-1, degree, columns) - values[:-1:degree, None]
        found: Array = (self._inverses @ rises).reshape(-1, columns)
        return found

    def weights(self, functional: Array) -> Array:
        """Turn weights on the coefficients into the same functional's weights on the nodes.

        Args:
            functional: A weight for each coefficient.
        """
        by_rise = np.einsum("pij,pi->pj", self._inverses, functional.reshape(-1, self._degree))
        weights = np.append(0.0, by_rise)
        weights[: -1 : self._degree] -= by_rise.sum(axis=1)
        return weights
