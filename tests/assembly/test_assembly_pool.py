"""Pools: what Section 4.2 prescribes, and what a user's own arrays may be."""

import pickle
import re
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from trophica.assembly import Pool, assemble


@pytest.fixture(scope="module")
def pool():
    return Pool.random(S=100, C_t=0.3, c=0.8, C_r=0.4, seed=1)


def is_uniform(values, low, high):
    return stats.kstest(values, "uniform", (low, high - low)).pvalue > 1e-3


def test_levels_are_equal_and_feed_only_on_the_one_below(pool):
    assert np.bincount(pool.level).tolist() == [1, 25, 25, 25, 25]
    resource, consumer = np.nonzero(pool.a)
    assert (pool.level[consumer] == pool.level[resource] + 1).all()
    assert (pool.a[0, 1:26] > 0).all()


def test_coefficients_follow_the_papers_distributions(pool):
    assert is_uniform(pool.b[1:] * 11.0 ** (pool.level[1:] - 1), 4, 5)
    assert is_uniform(pool.a[pool.a > 0], 0.001, 0.01)
    assert is_uniform(pool.c[pool.c != 0], -0.8, 0.8)
    assert stats.binomtest(np.count_nonzero(pool.a[1:]), 3 * 25**2, 0.3).pvalue > 1e-3
    slots = np.count_nonzero(pool.a) * 100
    assert stats.binomtest(np.count_nonzero(pool.c), slots, 0.4).pvalue > 1e-3


def test_soil_links_are_modified_but_the_soil_modifies_nothing(pool):
    assert pool.c[0].any()
    assert not pool.c[:, :, 0].any()
    assert not pool.c[pool.a == 0].any()


def test_neighbouring_seeds_and_indices_are_independent():
    one, two = (Pool.random(S=40, C_t=1, C_r=1, seed=seed).c for seed in (1, 2))
    block = one[1:11, 11:21, 1:]
    pairs = [
        (block, two[1:11, 11:21, 1:]),
        (block[:-1], block[1:]),
        (block[..., 1:], block[..., :-1]),
    ]
    for x, y in pairs:
        assert stats.pearsonr(x.ravel(), y.ravel()).pvalue > 1e-3


def test_plants_can_lack_their_soil_link():
    a = Pool.random(S=1400, C_soil=0.2, seed=1).a
    assert stats.binomtest(np.count_nonzero(a[0]), 350, 0.2).pvalue > 1e-3


def test_a_pool_without_a_seed_is_fresh_and_its_repr_remakes_it():
    pool = Pool.random(S=8)
    assert (pool.b != Pool.random(S=8).b).any()
    assert (eval(repr(pool)).c == pool.c).all()


def test_a_drawn_pool_and_its_arrays_assemble_alike(pool):
    copy = pickle.loads(pickle.dumps(Pool.from_arrays(pool.b, pool.a, pool.c)))
    for seed in range(5):
        assert (assemble(copy, seed).abundance == assemble(pool, seed).abundance).all()


def test_among_is_a_slice_of_the_arrays(pool):
    some = [0, 30, 3, 60, 7]
    b, a, c = pool.among(some)
    assert (b == pool.b[some]).all()
    assert (a == pool.a[np.ix_(some, some)]).all()
    assert (c == pool.c[np.ix_(some, some, some)]).all()


def test_a_huge_pool_is_never_stored(pool):
    assemble(pool, 0)
    tracemalloc.start()
    huge = Pool.random(S=4_000_000, seed=1)
    arrivals = assemble(huge, 0).arrivals
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(arrivals) > 5 and peak < 1e6
    with pytest.raises(ValueError, match="among"):
        _ = Pool.random(S=1400).c


def test_a_pool_keeps_its_own_copy_of_the_arrays():
    b = np.array([0.0, 4.0])
    pool = Pool.from_arrays(b, [[0, 0.01], [0, 0]])
    b[1] = 9
    assert pool.b[1] == 4
    with pytest.raises(ValueError, match="read-only"):
        pool.b[1] = 9


def test_levels_of_an_omnivore_and_of_a_species_with_no_food():
    a = np.zeros((5, 5))
    a[0, 1] = a[1, 2] = a[1, 3] = a[2, 3] = 0.01
    assert Pool.from_arrays([0, 1, 1, 1, 1], a).level.tolist() == [0, 1, 2, 2, -1]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("S", S) for S in (0, -4, 10, 40.5, "40", None)],
        *[("C_t", C_t) for C_t in (-0.1, 1.2, np.nan, True)],
        *[("c", c) for c in (-1, np.inf)],
        ("C_r", 50),
        ("C_soil", 2),
        *[("seed", seed) for seed in (-1, 1.5, 2**64, "a")],
    ],
)
def test_a_meaningless_parameter_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        Pool.random(**{name: value})


@pytest.mark.parametrize(
    ("name", "at", "value"),
    [
        ("b", (1,), -1),
        ("b", (0,), 1),
        ("b", (2,), np.nan),
        ("a", (1, 2), -0.1),
        ("a", (1, 0), 0.1),
        ("a", (2, 2), 0.1),
        ("c", (0, 1, 0), 0.5),
        ("c", (0, 1, 1), np.inf),
    ],
)
def test_a_meaningless_entry_is_located(name, at, value):
    arrays = {"b": np.array([0, 4, 0.4]), "a": 0.01 * np.eye(3, k=1), "c": np.zeros((3, 3, 3))}
    arrays[name][at] = value
    with pytest.raises(ValueError, match=re.escape(f"{name}{list(at)}")):
        Pool.from_arrays(**arrays)


def test_arrays_of_the_wrong_shape_are_refused():
    with pytest.raises(ValueError, match=r"a must have shape \(2, 2\)"):
        Pool.from_arrays([0, 4], [[0.01]])
    with pytest.raises(ValueError, match="b must list"):
        Pool.from_arrays([0], [[0]])
    with pytest.raises(ValueError, match="c must be an array of numbers"):
        Pool.from_arrays([0, 4], [[0, 0.01], [0, 0]], "none")
