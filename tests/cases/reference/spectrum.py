"""Stability tests and normal-form coefficients at an equilibrium."""
from dataclasses import dataclass

import mpmath
from mpmath import matrix, mpc, mpf

from equations import Equations, Values


@dataclass(frozen=True)
class Stability:
    unstable: int  # eigenvalues in the right half-plane
    determinant: mpf
    hurwitz: mpf  # zero where two eigenvalues sum to zero


def hessenberg(a: list[list[mpf]]) -> list[list[mpf]]:
    """Overwrites `a` with a similar Hessenberg matrix, by elimination with pivoting."""
    n = len(a)
    for k in range(1, n - 1):
        pivot = max(range(k, n), key=lambda i: abs(a[i][k - 1]))
        a[k], a[pivot] = a[pivot], a[k]
        for row in a:
            row[k], row[pivot] = row[pivot], row[k]
        for i in range(k + 1, n):
            if a[i][k - 1]:
                factor = a[i][k - 1] / a[k][k - 1]
                a[i] = [x - factor * y for x, y in zip(a[i], a[k])]
                for row in a:
                    row[k] += factor * row[i]
    return a


def characteristic(jacobian: list[list[mpf]]) -> list[mpf]:
    """The coefficients of det(zI - J), constant first, by the recurrence over the leading minors."""
    h, minors = hessenberg(jacobian), [[mpf(1)]]
    for k in range(len(h)):
        minor, chain = [mpf(0), *minors[k]], mpf(1)
        for i in range(k, -1, -1):
            if weight := h[i][k] * chain:
                for power, coefficient in enumerate(minors[i]):
                    minor[power] -= weight * coefficient
            chain *= h[i][i - 1]
        minors.append(minor)
    return minors[-1]


def stability(model: Equations, point: Values) -> Stability:
    """Routh's scheme: each change of sign in its first column is an unstable eigenvalue."""
    coefficients = characteristic(model.jacobian(point))[::-1]
    upper, lower, column = coefficients[::2], coefficients[1::2], [mpf(1)]
    while lower:
        column.append(lower[0] or mpf("1e-100"))
        upper, lower = lower, [u - upper[0] * v / column[-1] for u, v in zip(upper[1:], [*lower[1:], 0])]
    return Stability(sum(a * b < 0 for a, b in zip(column, column[1:])), coefficients[-1], mpmath.fprod(column[:-1]))


def eigenvalues(rows: list[list[mpf]] | matrix) -> list[mpc]:
    """Those nearest the imaginary axis come first."""
    return sorted(mpmath.eig(matrix(rows))[0], key=lambda z: abs(z.real))


def eigenvectors(jacobian: matrix, eigenvalue: mpc) -> tuple[matrix, matrix]:
    """The left (a row) and right eigenvectors of a simple eigenvalue, with product 1, by inverse iteration."""
    inverse = (jacobian - (eigenvalue + mpf("1e-45")) * mpmath.eye(jacobian.rows)) ** -1
    start = matrix([mpmath.sqrt(k + 2) for k in range(jacobian.rows)])
    right, left = inverse * (inverse * start), start.T * inverse * inverse
    right /= mpmath.norm(right)
    return left / (left * right)[0], right


def lyapunov_coefficient(model: Equations, point: Values, frequency: mpf) -> mpf:
    """The first Lyapunov coefficient at a Hopf point, by projection; negative means supercritical."""
    jacobian = matrix(model.jacobian(point))
    left, q = eigenvectors(jacobian, 1j * frequency)
    conjugate = q.conjugate()
    mean = -mpmath.lu_solve(jacobian, model.multilinear(point, q, conjugate))
    harmonic = mpmath.lu_solve(2j * frequency * mpmath.eye(q.rows) - jacobian, model.multilinear(point, q, q))
    cubic = (model.multilinear(point, q, q, conjugate) + 2 * model.multilinear(point, q, mean)
             + model.multilinear(point, conjugate, harmonic))
    return (left * cubic)[0].real / (2 * frequency)


def fold_coefficient(model: Equations, point: Values) -> mpf:
    left, right = eigenvectors(matrix(model.jacobian(point)), mpc(0))
    return (left * model.multilinear(point, right, right))[0].real / 2
