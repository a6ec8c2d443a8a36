"""The code that a link's parameters describe."""

import functools

from wpcn.curves import CodeCurve, CurveFile
from wpcn.curves.code import read_code
from wpcn.model.codes import CODES, Code
from wpcn.model.codes.base import CodeSettings
from wpcn.model.codes.function import code_from, error_at_target
from wpcn.model.codes.gap import WithGap
from wpcn.model.codes.measured import Measured
from wpcn.model.codes.possible import check_possible
from wpcn.model.user_function import UserFunction
from wpcn.support.errors import InputError

_measured = functools.lru_cache(maxsize=64)(Measured)


def _curve_of(link: CodeSettings) -> CodeCurve | None:
    if isinstance(link.code, CurveFile):
        return read_code(link.code, link.code_series, link.code_columns)
    return link.code if isinstance(link.code, CodeCurve) else None


def code_curve_of(link: CodeSettings) -> CodeCurve | None:
    """Return the measured curve of the link's code, if it has one, with its cautions there."""
    if not (curve := _curve_of(link)):
        return None
    return curve.for_size(link.k, link.n, _checked(curve, link.k, link.n)[1])


def _checked(curve: CodeCurve, k: int, n: int) -> tuple[Measured, list[str]]:
    code = _measured(curve.snrs(k, n), curve.error)
    return code, check_possible(curve.source, code, k, n)


def code_of(link: CodeSettings) -> Code:
    """Return the link's code, or raise `InputError`."""
    code: Code
    if isinstance(link.code, str):
        code = CODES[link.code](link.k, link.n)
    elif isinstance(link.code, UserFunction):
        code = code_from(link.code, link.k, link.n)
    elif curve := _curve_of(link):
        code = _checked(curve, link.k, link.n)[0]
    else:
        code = link.code
    return WithGap(code, 10 ** (link.coding_gap / 10)) if link.coding_gap else code


def reached_error(link: CodeSettings) -> float:
    """Return the block error at the least SNR that meets the target, or refuse the target."""
    if isinstance(link.code, UserFunction):
        return error_at_target(link.code, code_of(link), link.target_error)
    if not (curve := _curve_of(link)):
        return link.target_error
    if link.target_error < curve.error[-1] * (1 - 1e-12):
        raise InputError(
            f"{curve.source}: the curve ends at a block error of {curve.error[-1]:.12g}; give a "
            f"target_error of at least that, not {link.target_error:g}"
        )
    return min(link.target_error, curve.error[0])


def one_size_only(code: object, what: str) -> InputError:
    """Word the refusal of a search or sweep over k or n."""
    name = code.name if isinstance(code, CurveFile) else "the code"
    return InputError(f"{what}, but {name} is a measured curve, which belongs to one k and n")
