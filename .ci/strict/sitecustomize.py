"""With this folder on PYTHONPATH, a deprecation in our own code is an error in every process.

pytest's filters do not reach the commands, the server or its workers, and PYTHONWARNINGS cannot
name a package with all its modules. Streamlit runs the pages as `__main__`.
"""

import warnings

for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
    warnings.filterwarnings("error", category=category, module=r"(whf|__main__)\b")
