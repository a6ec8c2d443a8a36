"""Channel codes. Each is one file with a `Code`; those with a name are listed here."""

from wpcn.model.codes.base import Code as Code
from wpcn.model.codes.normal import Normal as Normal

CODES = {"normal": Normal}
"""Each builds its code from k and n."""
