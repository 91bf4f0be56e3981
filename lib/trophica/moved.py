"""The paths of earlier releases, which students' notebooks and users' programs still import.

An old path gives the module that is now at the new one. Nothing is loaded until it is asked
for, and nothing in this project uses an old path.
"""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

# From the old name to the new, both within `trophica`.
MOVED = {
    "book.reference": "book.describe",
    "datafiles": "fitting.datafiles",
    "display.signs": "display._sign_grid",
    "errors": "core.errors",
    "mystery": "course.mystery",
    "mystery.fieldwork": "course.mystery.fieldwork",
    "mystery.mystery": "course.mystery.mystery",
    "mystery.outcomes": "course.mystery.outcomes",
    "mystery.picker": "course.mystery.picker",
    "papers.abrams_vos_examples": "papers.abrams_vos.examples",
    "papers.abrams_vos_signs": "papers.abrams_vos.signs",
    "papers.abrams_vos_survey": "papers.abrams_vos.survey",
    "papers.arditi_readings": "papers.arditi.readings",
    "papers.herendeen_survey": "papers.herendeen.survey",
    "papers.ponsard_alternatives": "papers.ponsard.alternatives",
    "papers.ponsard_lakes": "papers.ponsard.lakes",
    "papers.ponsard_ranking": "fitting.fit_gradient",
    "papers.ponsard_study": "papers.ponsard.study",
    "solvers.eiv": "fitting.eiv",
}
# Old paths that are, or pass through, the name of a function. See `reserve`.
RESERVED = {
    "display.live": "browser",
    "display.live.sandbox": "browser.sandbox",
    "display.sign_grid": "display._sign_grid",
    "model": "core",
}


class _Redirect:
    """Python's import system asks this for each module, and it answers for the old paths."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "trophica" or old not in MOVED:
            return None
        return ModuleSpec(name, self, origin=name)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_new(module.__name__))

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        spec: Any = importlib.util.find_spec(_new(name))
        return spec.loader.get_code(spec.name)


def _new(name: str) -> str:
    return f"trophica.{(MOVED | RESERVED)[name.removeprefix('trophica.')]}"


def install() -> None:
    """Let the old paths be imported."""
    # First, or the files of a moved package would be loaded a second time under its old name.
    sys.meta_path.insert(0, _Redirect())


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # Tools ask every module for these, which should load nothing.
            raise AttributeError(name)
        return getattr(importlib.import_module(_new(self.__name__)), name)


def reserve(*names: str) -> None:
    """Let these old paths be imported without hiding the functions that have their names.

    Python puts a module that it loads into its package, over whatever had that name. It leaves
    the package alone if the module is in `sys.modules` already, as `os.path` is.
    """
    for name in names:
        sys.modules[name] = module = _StandIn(name)
        module.__spec__ = ModuleSpec(name, None)
