"""Channel codes. Each is one file with a `Code`."""

from wpcn.model.codes.base import Code as Code
from wpcn.model.codes.normal import Normal as Normal
