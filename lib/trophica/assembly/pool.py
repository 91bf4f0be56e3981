"""The pool of species from which a community is assembled."""

import secrets
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trophica.assembly._draws import LEVELS, Floats, Ints, Source, tabulate
from trophica.core.checks import whole, within

_LARGEST_ARRAY = 2**27  # numbers; 1 GB


@dataclass(frozen=True, eq=False, repr=False)
class Pool:
    """Species 1 to S and the soil, 0. Make one with `Pool.random` or `Pool.from_arrays`.

    b[i] is the mortality of i, a[i, j] the rate at which j attacks i, and c[i, j, k] the rheagogy
    of k on that link (Eqs. 2 and 6).

    >>> from trophica.assembly import Pool
    >>> pool = Pool.random(S=8, seed=1)
    >>> pool.level.tolist()
    [0, 1, 1, 2, 2, 3, 3, 4, 4]
    """

    _source: Source

    @classmethod
    def random(
        cls,
        S: int = 100,
        C_t: float = 0.19,
        c: float = 1.0,
        C_r: float = 0.5,
        seed: int | None = None,
        *,
        C_soil: float = 1.0,
    ) -> "Pool":
        """A pool drawn as in Section 4.2, with S/4 species on each of four levels, plants first.

        - `S`: the number of species, a multiple of 4.
        - `C_t`: the chance that an animal eats a given species of the level below.
        - `c`: the largest rheagogy. Each is drawn between -c and c.
        - `C_r`: the chance that a given species modifies a given link.
        - `seed`: decides the pool. Without it, a fresh one is drawn.
        - `C_soil`: the chance that a plant takes up nutrient.

        Coefficients are computed from the seed when a run needs them, so a pool of any size costs
        nothing to make. Pools that share a seed and S share their random numbers: raising C_t or
        C_r only adds links or rheagogies, and c scales them.
        """
        S = whole(S, "S", LEVELS, 10**9)
        if S % LEVELS:
            raise ValueError(f"S must be a multiple of {LEVELS}, to fill each level alike, not {S}")
        recipe = (
            np.uint64(seed_or_fresh(seed)),
            within(C_soil, "C_soil", 0, 1),
            within(C_t, "C_t", 0, 1),
            within(c, "c", 0),
            within(C_r, "C_r", 0, 1),
        )
        return cls(Source(S, True, *recipe, np.empty(0), np.empty((0, 0)), np.empty((0, 0, 0))))

    @classmethod
    def from_arrays(cls, b: ArrayLike, a: ArrayLike, c: ArrayLike | None = None) -> "Pool":
        """A pool of your own, with index 0 for the soil.

        - `b`: the mortalities, starting with the soil's 0.
        - `a`: the attack rates. a[i, j] is for j eating i.
        - `c`: the rheagogies. c[i, j, k] is that of k on that link. Leave it out for none.

        A plant is a species with a[0, j] > 0. Omnivory and any number of levels are allowed.
        """
        b = _array("b", b)
        if b.ndim != 1 or len(b) < 2:
            raise ValueError(
                f"b must list the soil and at least one species; its shape is {b.shape}"
            )
        m = len(b)
        a = _array("a", a, (m, m))
        c = np.empty((0, 0, 0)) if c is None else _array("c", c, (m, m, m))
        soil = np.arange(m) == 0
        _refuse("b", b, b < 0, "a mortality cannot be negative")
        _refuse("b", b, soil & (b != 0), "index 0 is the soil, whose mortality must be 0")
        _refuse("a", a, a < 0, "an attack rate cannot be negative")
        _refuse("a", a, soil & (a != 0), "the soil eats nothing (a[i, j] is for j eating i)")
        _refuse("a", a, np.eye(m, dtype=bool) & (a != 0), "the model has no cannibalism")
        _refuse("c", c, c[:, :, :1] != 0, "the soil modifies no link")
        return cls(Source(m - 1, False, np.uint64(0), 0.0, 0.0, 0.0, 0.0, b, a, c))

    @property
    def S(self) -> int:
        """The number of species."""
        return self._source.S

    @cached_property
    def b(self) -> Floats:
        return self._whole_array(1)

    @cached_property
    def a(self) -> Floats:
        return self._whole_array(2)

    @cached_property
    def c(self) -> Floats:
        return self._whole_array(3)

    @cached_property
    def level(self) -> Ints:
        """Each species' trophic level: 0 for the soil, 1 for plants, and so on.

        In a pool of your own it is the shortest chain down to the soil, or -1 if there is none.
        """
        if self._source.drawn:
            level = -(-np.arange(self.S + 1) * LEVELS // self.S)
        else:
            level = np.array([0] + [-1] * self.S)
            while (fed := self.a[level >= 0].any(axis=0) & (level < 0)).any():
                level[fed] = level.max() + 1
        level.flags.writeable = False
        return level

    def among(self, species: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """b, a and c for these species alone, in this order. Put 0 first to keep the soil."""
        chosen = [whole(i, "species", 0, self.S) for i in np.atleast_1d(species).tolist()]
        return self._tabulate(np.array(chosen, dtype=np.int64), 3)

    def _tabulate(self, species: Ints, rank: int) -> tuple[Floats, Floats, Floats]:
        m = len(species)
        if m**rank > _LARGEST_ARRAY:
            raise ValueError(
                f"{'bac'[rank - 1]} for {m - 1} species would take {8 * m**rank / 1e9:.0f} GB; "
                "ask for fewer with pool.among(species)"
            )
        b, a, c = (np.zeros((m if r <= rank else 0,) * r) for r in (1, 2, 3))
        tabulate(self._source, species, b, a, c)
        return b, a, c

    def _whole_array(self, rank: int) -> Floats:
        array = self._tabulate(np.arange(self.S + 1), rank)[rank - 1]
        array.flags.writeable = False
        return array

    def __repr__(self) -> str:
        p = self._source
        if not p.drawn:
            return f"<Pool of {p.S} species with {np.count_nonzero(p.a)} links>"
        soil = "" if p.C_soil == 1 else f", C_soil={p.C_soil}"
        return f"Pool.random(S={p.S}, C_t={p.C_t}, c={p.c_max}, C_r={p.C_r}, seed={p.key}{soil})"


def _array(name: str, values: Any, shape: tuple[int, ...] | None = None) -> Floats:
    try:
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None
    if shape and array.shape != shape:
        raise ValueError(f"{name} must have shape {shape} to match b, not {array.shape}")
    _refuse(name, array, ~np.isfinite(array), "it must be finite")
    return array


def _refuse(name: str, array: Floats, wrong: Any, reason: str) -> None:
    if wrong.any():
        at = np.argwhere(wrong)[0].tolist()
        raise ValueError(f"{name}{at} is {array[tuple(at)]:g}, but {reason}")


def seed_or_fresh(seed: Any) -> int:
    """The seed, or a fresh one for None. A fresh one is short enough to survive a spreadsheet."""
    return secrets.randbits(48) if seed is None else whole(seed, "seed", 0, 2**64 - 1)
