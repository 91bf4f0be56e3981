"""The assembly algorithm, against closed forms, its invariants and the SciPy reference."""

import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

import trophica
from trophica.assembly import Pool, assemble, reference


def chain(b, a, c=None):
    """The soil and a food chain."""
    return Pool.from_arrays([0, *b], np.diag(a, k=1), c)


def sample(n, c=0.4):
    """Pools from all over Fig. 5's grid."""
    rng = np.random.default_rng(0)
    for seed in range(n):
        S, C_t, C_r = 20 * rng.integers(2, 8), rng.uniform(0.04, 0.38), rng.integers(11) / 10
        yield Pool.random(S, C_t, c, C_r, seed)


@pytest.fixture(scope="module")
def runs():
    pools = [*sample(100), *sample(100, c=1.4)]
    return [assemble(pool, seed, trajectory=True, t_max=600) for seed, pool in enumerate(pools)]


def test_a_lone_plant_grows_logistically():
    run = assemble(chain([4], [0.01]), arrivals=[(0, 1)], trajectory=True)
    plant = run.trajectory[1]
    logistic = 600 / (1 + (600 / 0.01 - 1) * np.exp(-6 * plant.index))
    np.testing.assert_allclose(plant, logistic, rtol=1e-5)
    assert run.status == "settled" and run.time < 20
    np.testing.assert_allclose(run.abundance, [400, 600])


def test_a_plant_that_helps_itself_drains_the_soil_to_the_root_of_a_quadratic():
    c = np.zeros((2, 2, 2))
    c[0, 1, 1] = 0.5
    run = assemble(chain([4], [0.01], c), arrivals=[(0, 1)])
    # a (1 + c (Q - soil)) soil = b
    assert run.abundance[0] == pytest.approx(min(np.roots([-0.005, 5.01, -4])))
    assert run.mean_c == 0.5


def test_a_rheagogy_stops_a_flow_but_never_reverses_it():
    c = np.zeros((3, 3, 3))
    c[1, 2, 1] = -1
    run = assemble(chain([4, 0.4], [0.01, 0.01], c), arrivals=[(0, 1), (10, 2)])
    assert run.history.iloc[-1].tolist() == [pytest.approx(10 + np.log(2) / 0.4), 2, "extinction"]


def test_a_colonist_with_no_food_starves_on_time():
    run = assemble(chain([4, 0.4], [0.01, 0.01]), arrivals=[(3, 2)])
    assert run.history["time"].tolist() == pytest.approx([3, 3 + np.log(2) / 0.4], rel=1e-6)
    assert run.abundance.tolist() == pytest.approx([1000, 0, 0])
    assert np.isnan(run.mean_c)


def test_twins_die_at_the_same_instant():
    twins = Pool.from_arrays([0, 1, 1], np.zeros((3, 3)))
    history = assemble(twins, arrivals=[(0, 1), (0, 2)]).history
    assert history["time"].tolist() == pytest.approx([0, 0, np.log(2), np.log(2)])


def test_a_trough_that_only_grazes_the_threshold_is_an_extinction():
    pool, arrivals = chain([4, 0.4, 0.04], [0.01, 0.01, 0.01]), [(0, 1), (0, 2)]
    # The herbivore starves until the plant has grown, and then recovers.
    rates = reference.equations(*pool.among([0, 1, 2]), 0.3)
    path = solve_ivp(rates, (0, 4), [999.98, 0.01, 0.01], rtol=1e-11, atol=1e-13, dense_output=True)
    trough = path.sol(np.linspace(0, 4, 40001))[2].min()
    assert assemble(pool, arrivals=arrivals, extinct_below=trough * 1.00002).species == [1]
    assert assemble(pool, arrivals=arrivals, extinct_below=trough * 0.99998).species == [1, 2]


def test_colonists_are_turned_away_if_present_or_if_the_soil_is_bare():
    greedy = Pool.from_arrays([0, 0, 1], [[0, 0.01, 0.01], [0, 0, 0], [0, 0, 0]])
    run = assemble(greedy, arrivals=[(0, 1), (0.1, 1), (50, 2)])
    assert run.history["event"].tolist() == ["arrival", "turned away", "turned away"]
    assert run.abundance.tolist() == pytest.approx([0, 1000, 0], abs=1e-6)
    assert run.abundance.min() >= 0 and run.status == "settled"


def test_no_arrivals_leave_bare_soil():
    run = assemble(chain([4], [0.01]), arrivals=[], trajectory=True)
    assert run.abundance.tolist() == [1000, 0] and run.history.empty
    assert run.trajectory.to_numpy().tolist() == [[1000]]
    assert assemble(Pool.random(C_soil=0), 1).history.empty


def test_nutrient_is_conserved_and_nothing_is_negative(runs):
    for run in runs:
        path = run.trajectory
        assert abs(path.sum(axis=1) / 1000 - 1).max() < 1e-12
        assert path.min().min() >= 0
        assert (np.diff(path.index) > 0).all()
        assert path.index[-1] == run.time
        assert (path.iloc[-1] == run.abundance[path.columns]).all()


def test_a_species_is_present_exactly_from_arrival_to_extinction(runs):
    returns = 0
    for run in runs:
        for species, events in run.history.groupby("species"):
            kinds = events["event"].tolist()
            assert kinds == (["arrival", "extinction"] * len(kinds))[: len(kinds)]
            X = run.trajectory[species]
            present = np.searchsorted(events["time"], X.index, side="right") % 2 == 1
            assert (X[~present] == 0).all() and (X[present] > 0.005 * (1 - 1e-6)).all()
            returns += len(kinds) > 2
    assert returns > 10


def test_each_colonist_has_a_resource_when_it_lands(runs):
    for run in runs[:40]:
        for time, species in run.arrivals:
            state = run.trajectory.loc[time]
            assert run.pool.a[state.index[state > 0], species].any()


def test_colonists_come_at_time_0_and_then_one_whole_time_in_ten(runs):
    times = [[time for time, _ in run.arrivals] for run in runs]
    assert all(t[0] == 0 for t in times)
    later = np.concatenate([t[1:] for t in times])
    assert set(later) == set(range(1, 201))
    assert stats.binomtest(len(later), 200 * len(runs), 0.1).pvalue > 1e-3


@pytest.mark.parametrize("S", [12, 400])
def test_every_eligible_species_is_as_likely_to_come(S):
    # Three plants among 400 species defeat guessing, and call for the full search.
    a = np.zeros((S + 1, S + 1))
    a[0, [1, 5, S]] = 0.01
    pool = Pool.from_arrays([0] + [4] * S, a)
    first = [assemble(pool, seed, P=0).arrivals[0][1] for seed in range(900)]
    species, counts = np.unique(first, return_counts=True)
    assert species.tolist() == [1, 5, S]
    assert stats.chisquare(counts).pvalue > 1e-3


def test_colonists_can_wait_for_equilibrium():
    pool = Pool.random(c=0, seed=2)
    run = assemble(pool, 1, at_equilibrium=8, trajectory=True)
    assert len(run.arrivals) == 8
    for (before, _), (time, _) in itertools.pairwise(run.arrivals):
        state = run.trajectory.loc[: np.nextafter(time, 0)].iloc[-1]
        state = state[state > 0]
        rates = reference.equations(*pool.among(state.index), 0.3)(0, state.to_numpy())
        assert (abs(rates / state)[1:] < 1.1e-8).all() or time - before == pytest.approx(5000)


def test_a_seed_repeats_and_so_do_its_arrivals(runs):
    for run in runs[:20]:
        assert assemble(run.pool, run.seed, t_max=600).history.equals(run.history)
        replay = assemble(run.pool, arrivals=run.arrivals, t_max=600)
        assert (replay.abundance == run.abundance).all()
    fresh = assemble(runs[0].pool)
    assert assemble(runs[0].pool, fresh.seed).history.equals(fresh.history)


def test_a_spent_budget_is_marked_and_keeps_the_state_it_reached():
    pool = Pool.random(seed=1)
    whole = assemble(pool, 7)
    assert assemble(pool, 7, max_steps=whole.steps).status == "settled"
    for budget in (1, 100, whole.steps - 1):
        cut = assemble(pool, 7, max_steps=budget)
        assert (cut.status, cut.steps) == ("step limit", budget)
        assert cut.time < whole.time and cut.abundance.sum() == pytest.approx(1000)


def test_a_run_that_is_still_changing_is_not_called_settled():
    run = assemble(chain([4], [0.01]), arrivals=[(0, 1)], t_max=2)
    assert (run.status, run.time) == ("time limit", 2)


@pytest.mark.parametrize("c", [1e4, 1e300])
def test_absurd_stiffness_gives_no_nan_and_no_negative_soil(c):
    path = assemble(Pool.random(c=c, C_r=1, seed=1), 1, trajectory=True).trajectory
    assert path.min().min() >= 0 and path[0].iloc[-1] < 1e-3
    assert abs(path.sum(axis=1, skipna=False) / 1000 - 1).max(skipna=False) < 1e-9
    assert path.index.is_unique


@pytest.mark.parametrize("unit", [2.0**-20, 2.0**20])
def test_the_unit_of_nutrient_does_not_matter(unit):
    pool = Pool.random(S=40, seed=3)
    scaled = Pool.from_arrays(pool.b, pool.a / unit, pool.c / unit)
    run = assemble(scaled, 1, Q=1000 * unit, X_init=0.01 * unit, extinct_below=0.005 * unit)
    np.testing.assert_allclose(run.abundance / unit, assemble(pool, 1).abundance, rtol=1e-9)


@pytest.mark.slow
def test_final_communities_are_those_of_a_tight_reference():
    # Cycles are followed to time 400 only, to spare the reference. The benchmark goes to 5000.
    same, errors = [], []
    for seed, pool in enumerate(sample(50)):
        run = assemble(pool, seed, t_max=400)
        X, _ = reference.assemble(pool, arrivals=run.arrivals, rtol=1e-9, t_max=400)
        same.append(run.species == (np.flatnonzero(X[1:]) + 1).tolist())
        errors.append(abs(run.abundance - X).max())
    assert np.mean(same) >= 0.98
    assert np.quantile(errors, 0.9) < 1e-3


def test_the_reference_draws_its_own_colonists_by_the_same_rules():
    X, extinctions = reference.assemble(chain([4, 0.4], [0.01, 0.01]), seed=1)
    plant = 0.4 / (0.3 * 0.01)
    herbivore = (0.01 * (1000 - plant) - 4) / 0.02
    np.testing.assert_allclose(X[1:], [plant, herbivore], rtol=1e-5)
    assert extinctions == []


@pytest.mark.slow
def test_a_chaotic_run_repeats_to_the_bit_without_the_processors_own_instructions():
    code = (
        "from trophica.assembly import Pool, assemble\n"
        "print([assemble(Pool.random(seed=s), s, P=0.5, t_max=300).abundance.tolist()"
        " for s in range(10)])"
    )
    generic = os.environ | {"NUMBA_CPU_NAME": "generic"}
    there = subprocess.run(
        [sys.executable, "-c", code], env=generic, capture_output=True, text=True
    )
    here = [
        assemble(Pool.random(seed=s), s, P=0.5, t_max=300).abundance.tolist() for s in range(10)
    ]
    assert there.stdout.strip() == str(here), there.stderr


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"Q": 0}, "Q must"),
        ({"e": 1.5}, "e must"),
        ({"P": -0.1}, "P must"),
        ({"X_init": 0.001}, "X_init .* above extinct_below"),
        ({"extinct_below": 0}, "extinct_below must"),
        ({"t_max": np.nan}, "t_max must"),
        ({"t_max": 100}, "t_max .* t_invasions"),
        ({"t_invasions": 2.5}, "t_invasions must"),
        ({"rtol": 0}, "rtol must"),
        ({"max_steps": 0}, "max_steps must"),
        ({"tmax": 100}, "Did you mean 't_max'"),
        ({"seed": -1}, "seed must"),
        ({"arrivals": [(0, 0)]}, r"species of arrivals\[0\]"),
        ({"arrivals": [(0, 1), (1, 101)]}, r"species of arrivals\[1\]"),
        ({"arrivals": [(-1, 1)]}, r"time of arrivals\[0\]"),
        ({"arrivals": [(5, 1), (2, 2)]}, "order of time"),
        ({"arrivals": [(6000, 1)]}, "after t_max"),
        ({"arrivals": [1, 2]}, "pairs"),
        ({"arrivals": [(0, 1)], "at_equilibrium": 5}, "not both"),
    ],
)
def test_a_meaningless_argument_is_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        assemble(Pool.random(seed=1), **keywords)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"arrivals": [(5, 1), (2, 2)]}, "order of time"),
        ({"arrivals": [(0, 101)]}, r"species of arrivals\[0\]"),
        ({"arrivals": [(6000, 1)]}, "after t_max"),
        ({"t_max": 100}, "t_max .* t_invasions"),
        ({"tmax": 100}, "Did you mean 't_max'"),
    ],
)
def test_the_reference_refuses_what_the_engine_does(keywords, message):
    with pytest.raises(ValueError, match=message):
        reference.assemble(Pool.random(seed=1), **keywords)


def test_a_trajectory_must_be_asked_for():
    with pytest.raises(ValueError, match="trajectory=True"):
        _ = assemble(Pool.random(seed=1), 1).trajectory


@pytest.mark.slow
def test_a_second_process_does_not_compile_again():
    assemble(Pool.random(seed=1), 1)
    code = (
        "from trophica.assembly import Pool, _engine, assemble\n"
        "assemble(Pool.random(seed=1), 1)\n"
        "assemble(Pool.from_arrays([0, 4], [[0, 1], [0, 0]]), arrivals=[(0, 1)], trajectory=True)\n"
        "print(len(_engine.run.stats.cache_hits), len(_engine.run.stats.cache_misses))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["1", "0"]


@pytest.mark.slow
def test_with_nowhere_to_keep_compiled_code_it_says_so_once_and_still_runs(tmp_path):
    # A file stands wherever Numba would make its folder, which stops root too.
    shutil.copytree(
        Path(trophica.__file__).parent,
        tmp_path / "trophica",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    blocked = tmp_path / "trophica" / "assembly" / "__pycache__"
    blocked.touch()
    places = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME")
    env = os.environ | dict.fromkeys(places, str(blocked)) | {"PYTHONPATH": str(tmp_path)}
    code = "from trophica.assembly import Pool; print(Pool.random(seed=1).b[1])"
    run = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert float(run.stdout) == Pool.random(seed=1).b[1]
    if sys.platform != "win32":  # where the user's cache does not follow these variables
        assert run.stderr.count("Set NUMBA_CACHE_DIR") == 1
