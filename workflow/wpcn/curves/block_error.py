"""A code's block error against its SNR, and the checks that every such curve passes."""

import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from numpy.typing import ArrayLike

from wpcn.curves.arrays import column_of, two_columns, unmasked
from wpcn.curves.rows import MAX_ROWS, places
from wpcn.support.errors import InputError, shorten

LEAST_SNR, MOST_SNR = 1e-10, 1e10
NOISE = 10.0
"""The factor by which an error may rise with the SNR, and still be taken for sampling noise."""
_ARRAYS = "wpcn.CodeCurve(snr=..., error=...)"


class Sample(NamedTuple):
    """One row of a curve, in linear ratios."""

    place: str
    snr: float
    error: float


class Size(NamedTuple):
    """What a source says of its code's size."""

    k: int | None = None
    n: int | None = None
    """In complex channel uses."""
    rate: float | None = None
    """Es/N0 over Eb/N0, where it has both: the bits in a real or a complex symbol."""
    other_k: tuple[int, ...] = ()
    other_n: tuple[int, ...] = ()
    """Further values that its words allow."""
    is_complex: bool = False
    """Whether it says that its symbols are complex."""
    is_firm: bool = True
    """False for a lone K or N, or a bare pair of numbers, which may count something else."""

    def fits(self, k: int, n: int) -> bool:
        """Whether a link of this size has the stated k and n."""
        has_k = self.k in (None, k) or k in self.other_k
        return has_k and (self.n in (None, n) or n in self.other_n)

    def words(self, equals: str, joint: str) -> str:
        """Word the stated k and n, or return nothing if there are none."""
        stated = {"k": self.k, "n": self.n}
        words = joint.join(f"{name}{equals}{value}" for name, value in stated.items() if value)
        return words + "".join(f" (k{equals}{k} if K counts the CRC)" for k in self.other_k)


@dataclass(frozen=True, init=False, repr=False)
class CodeCurve:
    """A measured code: the block error against either the SNR or Eb/N0, both linear.

    Give `error`, a probability for each row, and either `snr` or `ebn0`.
    With `k` in bits or `n` in complex channel uses, a link of another size refuses it.
    Arrays with Pint's or astropy's units are converted, and masked rows are left out.

    `Link(code=)` also takes a plain pair of SNR and error. With a `target_error` above the first
    row's error, blocks are sent at that row's SNR, and have its error.

    >>> CodeCurve(snr=[2, 1], error=[1e-4, 0.5]).error
    (0.5, 0.0001)
    """

    levels: tuple[float, ...]
    """The SNR, or Eb/N0 if `per_bit`, in rising order."""
    error: tuple[float, ...]
    per_bit: bool
    size: Size
    source: str = field(compare=False)
    notes: tuple[str, ...] = field(compare=False)
    """How the source was understood."""
    cautions: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        snr: ArrayLike | None = None,
        error: ArrayLike | None = None,
        *,
        ebn0: ArrayLike | None = None,
        k: int | None = None,
        n: int | None = None,
    ) -> None:
        if (snr is None) == (ebn0 is None) or error is None:
            raise InputError("a code's curve needs error, and either snr or ebn0")
        name = "ebn0" if snr is None else "snr"
        levels = column_of(f"a code's {name}", ebn0 if snr is None else snr)
        errors = column_of("a code's error", error)
        if len(levels) != len(errors):
            raise InputError(
                f"a code's curve has {len(levels)} of {name} but {len(errors)} of error"
            )
        rows, notes = unmasked(levels, errors)
        samples, size = [Sample(*row) for row in rows], Size(_whole("k", k), _whole("n", n))
        hint = "; arrays are linear, not dB or %"
        self._fill("code arrays", samples, snr is None, size, hint, notes)

    @classmethod
    def of_samples(
        cls,
        source: str,
        samples: list[Sample],
        per_bit: bool,
        size: Size,
        notes: Iterable[str],
        cautions: Iterable[str],
    ) -> Self:
        """Check rows that know their places in a file.

        Args:
            source: The file's name, for messages.
            samples: The rows, in linear ratios.
            per_bit: Whether they hold Eb/N0, and not the SNR.
            size: What the file says of k and n.
            notes: How the file was understood.
            cautions: What to warn of when the curve is used.
        """
        curve = cls.__new__(cls)
        curve._fill(source, samples, per_bit, size, "; check its unit", notes, cautions)
        return curve

    @classmethod
    def of_arrays(cls, value: Any) -> Self:
        """Take `value` as a pair of arrays, or two columns: linear SNR, and block error."""
        return cls(*two_columns("code", value, _ARRAYS))

    def _fill(
        self,
        source: str,
        samples: list[Sample],
        per_bit: bool,
        size: Size,
        hint: str,
        notes: Iterable[str] = (),
        cautions: Iterable[str] = (),
    ) -> None:
        cautions = list(cautions)
        rows = _distinct(source, samples, hint)
        if flawless := [row.place for row in rows if not row.error]:
            cautions.append(
                f"{source}, {places(flawless)}: left out, as an error of 0 only shows that too "
                "few blocks were sent"
            )
        rows = [row for row in rows if row.error]
        if not 2 <= len(rows) <= MAX_ROWS:
            raise InputError(
                f"{source}: a curve needs 2 to {MAX_ROWS:,} different SNRs with an error above 0, "
                f"not {len(rows):,}"
            )
        errors = _falling(source, rows)
        if low := [row.place for row, error in zip(rows, errors, strict=True) if row.error < error]:
            cautions.append(
                f"{source}, {places(low)}: a higher SNR has a greater error, which is taken "
                "here too"
            )
        vars(self).update(
            levels=tuple(row.snr for row in rows),
            error=errors,
            per_bit=per_bit,
            size=size,
            source=source,
            notes=tuple(notes),
            cautions=tuple(cautions),
        )

    def snrs(self, k: int, n: int) -> tuple[float, ...]:
        """Return each row's SNR for `k` bits in `n` complex uses, or refuse another size."""
        size, rate = self.size, self.size.rate
        if size.is_firm and not size.fits(k, n):
            raise InputError(
                f"{self.source}: a measured curve belongs to one k and n, in complex channel "
                f"uses, and no search can change them; give {size.words('=', ' ')}, not k={k} n={n}"
            )
        symbols = (1,) if size.is_complex else (1, 2)
        if rate and not any(math.isclose(k / n, m * rate, rel_tol=0.015) for m in symbols):
            real = "" if size.is_complex else f", or {2 * rate:.3g} if its symbols are real"
            raise InputError(
                f"{self.source}: its SNR and Eb/N0 show a k/n of {rate:.3g}{real}; give the code's "
                f"own k and n, not k={k} n={n}"
            )
        return tuple(level * k / n for level in self.levels) if self.per_bit else self.levels

    def for_size(self, k: int, n: int, cautions: list[str]) -> Self:
        """Copy it with more `cautions`, and one if it may not be for `k` bits in `n` uses."""
        if not self.size.fits(k, n):
            stated = self.size.words("=", " ")
            cautions = [f"{self.source}: seems to be for {stated}, not k={k} n={n}", *cautions]
        elif n in self.size.other_n:
            doubt = (
                f"{self.source}: if its length counts code bits, they take n={self.size.n} complex "
                f"channel uses, not n={n}"
            )
            cautions = [doubt, *cautions]
        curve = copy.copy(self)
        vars(curve).update(cautions=(*self.cautions, *cautions))
        return curve

    def summary(self, k: int, n: int) -> list[str]:
        """Return lines that say what was read, for a link of `k` bits in `n` channel uses."""
        snrs = self.snrs(k, n)
        return [
            f"{self.source}: {len(snrs)} rows from SNR {_db(snrs[0])} to {_db(snrs[-1])} dB, "
            f"block error from {self.error[0]:.3g} to {self.error[-1]:.3g}",
            *self.notes,
            *[f"SNR = Eb/N0 * k/n, with k = {k} and n = {n}"] * self.per_bit,
        ]

    def __str__(self) -> str:
        return f"curve of {len(self.error)} rows"

    def __repr__(self) -> str:
        name = "ebn0" if self.per_bit else "snr"
        size = f"k={self.size.k}, n={self.size.n}"
        return f"CodeCurve({name}={self.levels}, error={self.error}, {size})"


def _whole(name: str, value: Any) -> int | None:
    if value is None:
        return None
    (number,) = column_of(f"a code's {name}", [value])
    if number is None or number < 1 or not number.is_integer():
        raise InputError(f"a code's {name} must be a whole number from 1, not {shorten(value)}")
    return int(number)


def _distinct(source: str, samples: list[Sample], hint: str) -> list[Sample]:
    """Check each row, and return one for each SNR, in rising order."""
    found: dict[float, Sample] = {}
    for place, *values in samples:
        snr, error = (float(f"{value:.12g}") for value in values)
        where = f"{source}, {place}"
        if snr == 0 and error == 1:
            continue  # as below any first row
        if not LEAST_SNR <= snr <= MOST_SNR:
            raise InputError(f"{where}: a linear SNR of {snr:g} is not within ±100 dB{hint}")
        if not (error == 0 or 1e-300 <= error <= 1):
            raise InputError(f"{where}: a block error of {error:g} is not from 0 to 1{hint}")
        first = found.setdefault(snr, Sample(place, snr, error))
        if first.error != error:
            raise InputError(
                f"{where}: an error of {error:g} at {_db(snr)} dB, but {first.place} has "
                f"{first.error:g} there; keep one of them"
            )
    return [found[snr] for snr in sorted(found)]


def _falling(source: str, rows: list[Sample]) -> tuple[float, ...]:
    """Return for each row the greatest error from there on, so that noise promises nothing."""
    worst = rows.copy()
    for at in reversed(range(len(rows) - 1)):
        worst[at] = max(rows[at], worst[at + 1], key=lambda row: row.error)
    for row, later in zip(rows, worst, strict=True):
        if later.error > NOISE * row.error:
            raise InputError(
                f"{source}, {later.place}: the error rises to {later.error:g} from {row.error:g} "
                f"at {row.place}, which is too much for noise; a block error falls with the SNR"
            )
    if worst[0].error == worst[-1].error:
        raise InputError(f"{source}: the error does not fall with the SNR, as a block error does")
    return tuple(row.error for row in worst)


def _db(ratio: float) -> str:
    return f"{round(10 * math.log10(ratio), 2) + 0.0:g}"
