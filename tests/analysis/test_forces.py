"""Forces, the contact ratio and equilibria."""

import numpy as np
import pytest

import cylcap_core as cc


def charges(ratio):
    return 1 + np.sqrt(ratio), 1 - np.sqrt(ratio)


def test_close_plates_attract_as_the_parallel_plate_formula_says():
    discs = cc.pair(1e-6, thickness=0.1, radius=1)
    in_gap = 1 / (4e-6 * discs.capacitance)  # the part of the charge that is not in the fringe
    assert discs.force(1, -1) == pytest.approx(-2 * in_gap**2, rel=1e-6, abs=0)
    assert discs.force_at_potentials(1, 0) == pytest.approx(-1 / 8e-12, rel=1e-5, abs=0)
    assert discs.force_at_potentials(1, 1) == pytest.approx(cc.contact_slope(0.1), rel=1e-5, abs=0)


@pytest.mark.parametrize("solver", [cc.pair, cc.plates])
def test_the_force_at_equal_potentials_keeps_its_digits_in_a_narrow_gap(solver):
    discs = solver([1e-6, 3e-6], radius=1, thickness=0.1)
    charge = discs.common_capacitance
    expected = discs.force(charge, charge)
    assert discs.force_at_potentials(1, 1) == pytest.approx(expected, rel=1e-13, abs=0)


def test_forces_broadcast_and_are_symmetric_and_quadratic():
    discs, q = cc.pair([0.1, 1], thickness=0.2, radius=2), np.array([[1.0], [-1.0], [0.0], [0.3]])
    forces = discs.force(1, q)
    assert forces == pytest.approx(
        (discs.f1 * (1 + q) ** 2 + discs.f2 * (1 - q) ** 2) / 4, rel=1e-6, abs=0
    )
    assert discs.force(-3 * q, -3) == pytest.approx(9 * forces, rel=1e-6, abs=0)
    assert discs.force(0, 0).tolist() == [0, 0]


@pytest.mark.parametrize(("thickness", "hollow"), [(0.01, False), (1, False), (30, True)])
def test_a_distant_uncharged_body_is_attracted_by_its_polarizability(thickness, hollow):
    alpha = cc.cylinder(thickness, hollow=hollow).polarizability
    force = cc.pair(1e6, thickness=thickness, hollow=hollow).force(1, 0)
    assert force == pytest.approx(-2 * alpha / (1e6 + thickness) ** 5, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("thickness", "hollow"), [(0, False), (0.01, False), (2, True), (50, False)]
)
def test_the_force_on_an_uncharged_body_either_side_of_the_multipole_range(thickness, hollow):
    gaps = np.array([0.99, 1.01]) * (4 * np.hypot(1, thickness / 2) - thickness)
    body = {"thickness": thickness, "hollow": hollow}
    direct = cc.pair(gaps, method="panel", size=16, **body)
    found = cc.pair(gaps, **body).force(0, 1)
    assert found == pytest.approx(direct.f1 + direct.f2, rel=1e-7, abs=0)


@pytest.mark.parametrize("thickness", [1e-3, 0.0375, 0.3, 100])
def test_the_contact_ratio_is_the_limit_of_the_zero_force_ratio(thickness):
    discs = cc.pair([1e-6, 2e-6], thickness=thickness, method="panel", size=12)
    limit = 2 * np.dot([2, -1], discs.f1)  # f2 tends to -1/2, and f1 is nearly linear in the gap
    bound = 1e-8 + (1e-6 / thickness) ** (5 / 3)
    assert cc.contact_ratio(3 * thickness, radius=3) == pytest.approx(limit, rel=bound, abs=0)


def test_an_uncharged_disc_is_repelled_only_if_thin():
    assert cc.contact_ratio(0.037) > 1 > cc.contact_ratio(0.038)
    assert cc.contact_ratio(0) == np.inf


def test_ratio_range_bounds_the_zero_force_ratio():
    thin, thick = cc.ratio_range(0.02, radius=2), cc.ratio_range(0.1)
    assert (thin.maximum, thin.gap_at_maximum) == (cc.contact_ratio(0.01), 0)
    assert thin.gap_at_minimum / 2 == pytest.approx(0.4136, abs=5e-5)
    assert thin.minimum == pytest.approx(0.918, abs=5e-4)
    assert thick.gap_at_maximum == 1
    assert thick.minimum == pytest.approx(0.70, abs=0.01)


@pytest.mark.parametrize(
    ("thickness", "ratio", "stable"),
    [
        (0.01, 1.1, [True]),
        (0.01, 1, [True]),
        (0.01, 0.93, [True, False]),
        (0.01, 0.9, []),
        (0.01, 1.5, []),
        (0.01, 1 - 1e-9, [True, False]),
        (0.05, 0.915, [False, True, False]),
        (0.1, 0.8, [False]),
        (0.1, 1.1, []),
        (0, 3, [True]),
    ],
)
def test_equilibria_are_roots_with_the_right_stability(thickness, ratio, stable):
    found = cc.equilibria(*charges(ratio), thickness=5 * thickness, radius=5)
    assert [one.stable for one in found] == stable
    assert [one.gap for one in found] == sorted(one.gap for one in found)
    for one in found:
        around = cc.pair(one.gap * np.array([0.9999, 1.0001]), thickness=5 * thickness, radius=5)
        assert np.sign(around.force(*charges(ratio))).tolist() == (
            [1, -1] if one.stable else [-1, 1]
        )


def test_two_equilibria_about_to_merge_are_both_found():
    lowest = cc.ratio_range(0.01)
    near, far = cc.equilibria(*charges(lowest.minimum + 1e-6), thickness=0.01)
    assert near.gap < lowest.gap_at_minimum < far.gap < 1.02 * near.gap


@pytest.mark.parametrize("q2", [1, -1])
def test_equal_and_opposite_charges_never_balance(q2):
    assert cc.equilibria(1, q2) == cc.equilibria(1, q2, thickness=0.1) == []
    assert np.all(q2 * cc.pair(np.logspace(-2, 6, 9), thickness=0.1).force(1, q2) > 0)


def test_a_root_outside_the_supported_gaps_is_announced():
    with pytest.warns(cc.AccuracyWarning, match="below 1e-6"):
        assert cc.equilibria(*charges(9)) == []
    with pytest.warns(cc.AccuracyWarning, match="beyond 1e6"):
        assert cc.equilibria(1, 1e-25, thickness=0.1) == []
