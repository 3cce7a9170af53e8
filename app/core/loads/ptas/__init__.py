"""The monotone PTAS of Epstein, Levin and van Stee, as the `ptas` engine.

The paper is "A unified approach to truthful scheduling on related machines". docs/ptas.md lists
what its text leaves open. Its definitions are in these modules:

- `classes`: mega-classes, domination, mini-classes and lambda; alternative jobs.
- `magnitudes`: magnitude and signature vectors (Definition 3), the allowed components (Lemma 16,
  Corollary 17), and the short magnitude vector psi with A(psi).
- `windows`: the vectors psi of each layer, and their shifts.
- `states`: the status vectors u, the jobs J of a vertex, and the schedule of a path.
- `building`: compatible pairs.
- `graph`: the graph G, the work W of a vertex, and the lexicographically least path.
- `bottleneck`: the optimal bottleneck path.
- `weights`, `labels`, `sums`: weights, labels, the pointers pi, and the shortest path.
- `planning`: the ratios (Theorems 21 to 23).
- `auction`, and each search's `steps`: work as a function of the bid (section 6).
"""

from app.core.loads.ptas.auction import run, warm_up
from app.core.loads.ptas.planning import build, choose

__all__ = ["build", "choose", "run", "warm_up"]
