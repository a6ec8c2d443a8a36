"""What a study may ask of a code: targets within its range, and of a curve one k and n."""

from typing import Any

from wpcn.curves import CurveFile
from wpcn.inputs.documents import blame
from wpcn.inputs.studies import Study
from wpcn.model.codes.choice import one_size_only
from wpcn.model.link import Link
from wpcn.model.protocols import ALL_PROTOCOLS


def check_target(link: Link, protocols: tuple[str, ...]) -> None:
    """Let each protocol refuse a target beyond the code's range, before any job starts."""
    if link.target_error < link.channel_code.least_target:
        for name in protocols:
            if not ALL_PROTOCOLS[name].is_fixed:
                ALL_PROTOCOLS[name].rule(link)


def check_code_sizes(study: Study) -> None:
    """Refuse a curve that meets two k or two n: by a search, an axis, curves or parts."""
    seen: dict[tuple[Any, ...], set[float]] = {}
    for part in study.parts if study.kind.has_link else ():
        swept = {axis.name: {*axis.ends} for axis in part.axes}
        swept[part.axes[0].name].update(study.markers.ends if study.markers else ())
        for curve in (curve for family in part.families for curve in family.combinations()):
            settings = {**part.settings, **curve}
            if not isinstance(code := settings.get("code"), CurveFile):
                continue
            with blame(study.name):
                if "n" not in study.kind.required:
                    raise one_size_only(code, f"{study.name} chooses n")
                for name in ("k", "n"):
                    key = name, code, settings.get("code_series"), settings.get("code_columns")
                    seen.setdefault(key, set()).update(swept.get(name) or {settings[name]})
                    if len(seen[key]) > 1:
                        raise one_size_only(code, f"{study.name} varies {name}")
