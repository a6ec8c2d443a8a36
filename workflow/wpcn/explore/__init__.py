"""The page of `wpcn explore`. It holds no physics: it asks the public interface."""

import warnings

with warnings.catch_warnings():  # of a library that Shiny imports, which users can do nothing about
    warnings.filterwarnings("ignore", "The opentelemetry", DeprecationWarning)
    import shiny  # noqa: F401
