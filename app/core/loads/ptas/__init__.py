"""The monotone PTAS of Epstein, Levin and van Stee, as the `ptas` engine.

The paper is "A unified approach to truthful scheduling on related machines". docs/ptas.md maps
its definitions to these modules, and lists what its text leaves open.
"""

from app.core.loads.ptas.auction import run, warm_up
from app.core.loads.ptas.planning import build, choose

__all__ = ["build", "choose", "run", "warm_up"]
