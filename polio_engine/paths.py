"""Where the shipped data files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

# The wheel folds `data` into the package; a checkout keeps it at the top.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
