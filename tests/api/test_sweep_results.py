"""Results as Python objects: their inputs, their length, and pickling."""

import pickle

import numpy as np
import pytest

import cylcap_core as cc

ROUGH = {"rtol": 1e-4}


def test_results_hold_their_inputs_to_the_last_digit():
    lengths = np.linspace(0.001, 0.03, 60)
    assert (lengths / 0.07 * 0.07 != lengths).any()
    pair = cc.pair(lengths, thickness=0.009, radius=0.07, hollow=True, **ROUGH).si()
    assert (pair.gap.tolist(), pair[3].gap) == (lengths.tolist(), lengths[3])
    assert (pair.thickness, pair.radius, pair.hollow) == (0.009, 0.07, True)
    rod = cc.cylinder(0.009, radius=0.07, **ROUGH)
    assert (rod.length, rod.radius, rod.hollow) == (0.009, 0.07, False)
    both = cc.series([[0.1], [0.2]], [1, 2, 3], radius=3, **ROUGH)
    assert both.gap.tolist() == [[0.1] * 3, [0.2] * 3]
    assert (both[1].wire_length.tolist(), both.wire_radius, both.radius) == ([1, 2, 3], 0, 3)
    assert cc.series(1, 2, radius=3, wire_radius=0.1, **ROUGH).wire_radius == 0.1


def test_a_result_is_safe_from_changes_to_the_array_it_was_given():
    gaps = np.array([1.0, 2.0])
    result = cc.pair(gaps, **ROUGH)
    gaps[0] = 5
    assert result.gap.tolist() == [1, 2]


@pytest.mark.parametrize("solver", [cc.pair, cc.cylinder, lambda x: cc.series(x, 3)])
def test_a_sweep_has_a_length_and_one_geometry_has_none(solver):
    sweep, one = solver([[1, 2, 3], [4, 5, 6]]), solver(1)
    assert (len(sweep), len(sweep[0]), len(sweep[0, 3:])) == (2, 3, 0)
    assert [[each.capacitance for each in row] for row in sweep] == sweep.capacitance.tolist()
    assert [bool(sweep), bool(one), bool(sweep[0, 3:])] == [True, True, True]
    for habit in (len, list, iter):
        with pytest.raises(TypeError, match="one geometry"):
            habit(one)
    assert np.array([one, one]).shape == (2,)


@pytest.mark.parametrize(
    "solver",
    [
        cc.cylinder,
        cc.pair,
        lambda gaps: cc.series(gaps, 3),
        lambda gaps: cc.plates(gaps, radius=1, slab=cc.Slab(2), **ROUGH),
    ],
)
def test_a_selection_of_no_geometries_has_empty_values(solver):
    none = solver([1, 2])[[False, False]].si()
    values = [none.capacitance, none.potential(3, 1), none.peak_field().strength]
    if hasattr(none, "force"):
        values += [none.force(1, 0), none.force_at_potentials(1, 0), none.force_error]
        assert none.matrix.shape == none.potential_matrix.shape == (0, 2, 2)
    assert {value.shape for value in values} == {(0,)}
    assert "capacitance         [] F" in repr(none)


@pytest.mark.parametrize(
    "options", [ROUGH | {"hollow": True}, ROUGH | {"method": "panel"}, {"size": 6}]
)
def test_an_array_of_lengths_gives_what_each_gives_alone(options):
    lengths = [3, 0.5, 3]
    rods = cc.cylinder(lengths, radius=2, **options)
    for i, length in enumerate(lengths[:2]):
        rod = cc.cylinder(length, radius=2, **options)
        for name in ("length", "capacitance", "quadrupole", "polarizability", "base_fraction"):
            assert type(getattr(rod, name)) is float
            assert getattr(rods, name)[i] == getattr(rods[i], name) == getattr(rod, name)
        assert rods.potential(3, 1)[i] == rod.potential(3, 1)
        assert repr(rods[i]) == repr(rod)
    assert "length              [3 0.5 3]" in repr(rods)


@pytest.mark.parametrize(
    "make",
    [
        lambda: cc.cylinder([1, 2]).si(),
        lambda: cc.pair([0.1, 1], thickness=0.1),
        lambda: cc.series(0.1, 2),
        lambda: cc.solve([cc.sphere(1), cc.torus(3, 1)], **ROUGH),
    ],
)
def test_results_pickle(make):
    result = make()
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result)
    assert np.array_equal(copy.potential(5, 1), result.potential(5, 1))
