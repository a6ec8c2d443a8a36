"""Measured curves, from files as people save them or from arrays."""

from wpcn.curves.block_error import CodeCurve as CodeCurve
from wpcn.curves.efficiency import HarvesterCurve as HarvesterCurve
from wpcn.curves.file import CurveFile as CurveFile
