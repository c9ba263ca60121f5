"""Python runs this at the start of each process that a test starts. PYTHONWARNINGS cannot name a whole package."""

import warnings

DEPRECATIONS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning)
OWN_MODULES = r"gaseq(_core|_db|_tui)?(\.|$)"

for category in DEPRECATIONS:
    warnings.filterwarnings("error", category=category, module=OWN_MODULES)
