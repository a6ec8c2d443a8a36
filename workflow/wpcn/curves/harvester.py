"""A harvester's curve, from a table."""

from wpcn.curves.efficiency import HarvesterCurve
from wpcn.curves.file import CurveFile
from wpcn.support.errors import InputError


def read_harvester(
    file: CurveFile, frequency: float | None, series: str | None, columns: str | None
) -> HarvesterCurve:
    """Return the curve that the options pick from a file."""
    import csv

    from wpcn.curves.efficiency import Sample

    try:
        samples = [
            Sample(
                f"line {n}",
                10 ** (float(row["level_dbm"]) / 10 - 3),
                float(row["efficiency"]) / 100,
            )
            for n, row in enumerate(csv.DictReader(file.data.decode().splitlines()), 2)
            if frequency is None or float(row["frequency_mhz"]) * 1e6 == frequency
        ]
    except (KeyError, ValueError, TypeError):
        raise InputError(f"{file}: needs the columns level_dbm and efficiency") from None
    return HarvesterCurve.of_samples(file.name, samples, (), ())
