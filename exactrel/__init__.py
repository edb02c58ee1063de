"""Exact reliability, and a checker for published formulas, tables and numeric engines.

The names listed in `__init__.pyi` and in `exactrel.testing` are the public interface.
Every other submodule is internal.
"""

import lazy_loader

from exactrel.version import __version__ as __version__

# Loaded on first use, so that a small command does not pay for SymPy or Matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
