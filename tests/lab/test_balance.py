"""`cylcap balance` and `fit_balance`: the force, the statistics, the verdicts and the files."""

import io
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from benchmarks import balance_coverage as simulation
from benchmarks.balance_coverage import GRAM, PLATES, pull
from scipy.constants import epsilon_0
from scipy.optimize import curve_fit

import cylcap_core as cc
from cylcap_core._lab.balance.force import Balance

mm, pF = 1e-3, 1e-12
ONE_GAP = "balance.csv --diameter 18cm --thickness 2mm --gap 5mm"
GUARDED = "--radius 5cm --guard-gap 1mm"
VOLTS = np.arange(11) * 500.0

pytestmark = pytest.mark.usefixtures("lab_files", "cylcap")


def record(cylcap, line):
    status, out, err = cylcap(f"balance {line} --json")
    assert (status, err) == (0, "")
    return json.loads(out)


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def weighed(volts, gap):
    return np.round(volts**2 * pull(gap) / GRAM, 2) * GRAM


def fitted(volts, force, gap, **options):
    return cc.fit_balance(cc.BalanceReadings(volts, force, gap), **PLATES | options)


@pytest.mark.parametrize(
    ("size", "wiring", "potentials"),
    [
        (PLATES, "earthed", (1, 0)),
        (PLATES, "floating", (0.5, -0.5)),
        ({"sides": (0.1, 0.15), "thickness": 0}, "earthed", (1, 0)),
    ],
)
def test_the_force_is_the_slope_of_the_energy(size, wiring, potentials):
    """The fit's tables come from the stress on a plate; this takes the matrix instead."""
    gaps = np.array([3.3, 7.1]) * mm
    near, far = (cc.plates(gaps * (1 + step), **size).si().matrix for step in (-2e-3, 2e-3))
    force = (near - far) @ potentials @ potentials / 2 / (4e-3 * gaps)
    balance = Balance(size.get("radius"), size.get("sides"), size["thickness"], None, wiring)
    assert epsilon_0 * balance.force(gaps)[0] == close(force, balance.accuracy)


def test_a_guard_ring_against_maxwell():
    """Next to a narrow guard gap, the disc is pulled as if it reached half way across."""
    gaps, radius, guard_gap = np.array([4, 5]) * mm, 50 * mm, 0.2 * mm
    balance = Balance(radius, None, 0.0, guard_gap, "earthed")
    more = balance.force(gaps)[0] / balance.parallel_plate(gaps)[0] - 1
    assert more == close([guard_gap / radius] * 2, 0.03)


def test_one_gap(cylcap):
    found = record(cylcap, f"{ONE_GAP} --tare 0")
    assert found["fits"]
    assert found["epsilon0_F_per_m"] == close(epsilon_0, 0.003)
    assert found["epsilon0_parallel_plate_F_per_m"] == close(9.05 * pF, 0.001)
    last = found["readings"][-1]
    formula = found["epsilon0_F_per_m"] * np.pi * 0.09**2 * (6000 / (5 * mm)) ** 2 / 2
    assert last["attraction_N"] - last["fringing_N"] == close(formula)
    assert last["measured_N"] - last["residual_N"] == close(last["attraction_N"])
    assert last["measured_N"] == close(16.9 * GRAM)


def test_the_uncertainty_of_one_gap_is_carried_or_called_missing(cylcap):
    without = record(cylcap, ONE_GAP)
    assert without["gap_uncertainty_m"] is None
    assert re.search("gap, which is missing.*0.1 mm would add 4 %", without["notes"][0])
    share = np.log(pull(4.9 * mm) / pull(5.1 * mm)) / 2
    expected = np.hypot(without["epsilon0_error_F_per_m"], share * without["epsilon0_F_per_m"])
    for option in ("--gap-uncertainty 0.1mm", "--gap-offset 0 --gap-offset-error 0.1mm"):
        found = record(cylcap, f"{ONE_GAP} {option}")
        assert (found["epsilon0_error_F_per_m"], found["notes"]) == (close(expected, 0.01), [])


def test_masses_that_were_set_on_a_guarded_disc(cylcap):
    found = record(cylcap, f"balance_guarded.csv {GUARDED} --plot b.png")
    assert found["fits"]
    assert found["epsilon0_F_per_m"] == close(epsilon_0, 0.01)
    assert found["gap_offset_m"] == close(0.4 * mm, 0.03)
    assert "So few gaps" in found["notes"][0]
    assert Path("b.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("unit", "size"), [("N", 1), ("mN", 1e-3), ("g", GRAM), ("mg", GRAM / 1e3)]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_any_unit_and_either_sign(unit, size, sign):
    force = (0.02 + sign * VOLTS**2 * pull(5 * mm)) / size
    rows = "".join(f"{-sign * v / 1e3},{f:.7g}\n" for v, f in zip(VOLTS, force, strict=True))
    text = io.StringIO(f"U (kV),reading ({unit})\n{rows}")
    fit = cc.fit_balance(text, area=np.pi * 0.09**2, thickness="2 mm", gap="5 mm")
    assert (fit.fits, fit.sign) == (True, sign)
    assert (fit.epsilon0, fit.tare) == (close(epsilon_0, 3e-5), close(0.02, 1e-5))


def test_with_stated_uncertainties_it_is_generalized_least_squares():
    """The readings at one gap share its error, which SciPy takes as a full covariance."""
    gap, volts = np.repeat([3 * mm, 4 * mm, 6 * mm, 8 * mm], 3), np.tile([1e3, 2e3, 3e3], 4)

    def model(gap, ratio, tare, offset):
        return tare * 1e-3 + ratio * volts**2 * pull(gap + offset * mm)

    by_gap = (model(gap, 1, 0, 0.205) - model(gap, 1, 0, 0.195)) * (gap[:, None] == gap)
    noise = by_gap * by_gap.T + np.diag(1e-8 + (2 * 5 * volts * pull(gap + 0.2 * mm)) ** 2)
    force = np.random.default_rng(3).multivariate_normal(model(gap, 1, 1, 0.2), noise)
    best, covariance = curve_fit(model, gap, force, [1, 1, 0.2], noise, absolute_sigma=True)
    fit = fitted(
        volts, force, gap, uncertainty=1e-4, voltage_uncertainty=5, gap_uncertainty=0.01 * mm
    )
    units, errors = np.array([epsilon_0, 1e-3, mm]), np.sqrt(np.diag(covariance))
    assert np.all(abs([fit.epsilon0, fit.tare, fit.gap_offset] / units - best) < 0.05 * errors)
    assert fit.covariance / np.outer(units, units) == close(covariance, 0.05)
    copy = pickle.loads(pickle.dumps(fit))
    assert (str(copy), copy.predict(volts, gap)) == (str(fit), close(force - fit.residuals))


@pytest.mark.parametrize(
    "case",
    [
        ("1 gap", "voltage", "coarse", 0.1 * mm, False),
        ("6 gaps", "force", "fine", 0.02 * mm, True),
        ("12 gaps", "voltage", "fine", 0.1 * mm, False),
    ],
)
def test_a_sample_of_the_simulation(case):
    fits, misses, errors = simulation.study(np.random.default_rng(22), *case, trials=15)
    assert fits.all()
    assert np.mean(abs(misses) > 3 * errors) <= 0.03
    assert 0.5 < np.median(errors[:, 0]) / np.sqrt(np.mean(misses[:, 0] ** 2)) < 2


def test_one_load_balanced_at_several_gaps():
    gaps = np.arange(3, 9) * mm
    volts = np.round(np.sqrt(5 * GRAM / pull(gaps + 0.2 * mm)), -1)
    fit = fitted(volts, np.full(6, 5 * GRAM), gaps)
    assert (fit.fits, fit.parameters) == (True, ("epsilon0", "gap_offset"))
    assert abs(fit.epsilon0 - epsilon_0) < fit.epsilon0_error < 0.01 * epsilon_0
    assert "tare is taken as 0" in fit.notes[0]


def test_a_gap_that_is_given_never_overrules_that_of_the_file():
    rows = "".join(f"{v},{weighed(v, 5 * mm)},5,0.1\n" for v in VOLTS)
    text = f"U (V),F (N),d (mm),u(d) (mm)\n{rows}"
    fit = cc.fit_balance(io.StringIO(text), **PLATES, gap="5 mm")
    assert fit.gap_uncertainty == close(0.1 * mm)
    assert fit.epsilon0_error / fit.epsilon0 == close(0.04, 0.02)
    with pytest.raises(ValueError, match=r"'d \(mm\)'\) holds another gap"):
        cc.fit_balance(io.StringIO(text), **PLATES, gap="4 mm")


@pytest.mark.parametrize("name", ["uncertainty", "voltage_uncertainty", "gap_uncertainty"])
def test_a_given_uncertainty_leaves_its_own_column_unread_and_no_other(name):
    sizes = {"uncertainty": 1e-4, "voltage_uncertainty": 5, "gap_uncertainty": 1e-5}
    row = ",".join(map(str, sizes.values()))
    bad = ",".join(map(str, (sizes | {name: "?"}).values()))
    rows = [f"{v},{weighed(v, 5 * mm)},5,{row if v else bad}" for v in VOLTS]
    text = "\n".join(["U (V),F (N),d (mm),u(F) (N),u(U) (V),u(d) (m)", *rows])
    data = cc.fit_balance(io.StringIO(text), **PLATES, **{name: 2 * sizes[name]}).data
    assert {key: getattr(data, key)[0] for key in sizes} == close(sizes | {name: 2 * sizes[name]})
    assert data.source.count("uncertainty from") == 2


@pytest.mark.parametrize("header", ["V (kV),mass (g)\n-,g", "U,m\nkV,g", "V (kV),mass\n,g"])
def test_a_row_of_units(header):
    rows = Path("balance.csv").read_text().partition("\n")[2]
    fit = cc.fit_balance(io.StringIO(f"{header}\n{rows}"), **PLATES, gap=5 * mm)
    assert fit.epsilon0 == cc.fit_balance("balance.csv", **PLATES, gap=5 * mm).epsilon0


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#WERT!"])
def test_a_first_reading_with_a_failed_formula_is_no_header(error):
    text = Path("balance_guarded.csv").read_text().replace("1.26", error)
    with pytest.raises(ValueError, match=r"row 2, column 3 .* is not a number"):
        cc.fit_balance(io.StringIO(text), radius=0.05)


def test_exact_voltages_are_reported_as_stated():
    fit = fitted(VOLTS, weighed(VOLTS, 5 * mm), 5 * mm, voltage_uncertainty=0)
    assert "voltage uncertainty 0 V  (stated)" in str(fit)


def test_one_reading():
    fit = fitted([5e3], [weighed(5e3, 5 * mm)], 5 * mm, tare=0, uncertainty="0.01 g")
    assert (fit.fits, fit.epsilon0) == (True, close(epsilon_0, 0.001))
    assert "cannot be tested" in fit.notes[-1]


@pytest.mark.parametrize("gaps", [5 * mm, np.resize([3 * mm, 5 * mm, 8 * mm], 11)])
@pytest.mark.parametrize(("reading", "noise"), [(0, 0), (0.2, 0), (1, 0.02)])
def test_a_dead_supply(gaps, reading, noise):
    fit = fitted(VOLTS, np.random.default_rng(1).normal(reading, noise, 11).round(2) * GRAM, gaps)
    assert (fit.fits, fit.meaningless) == (False, fit.parameters)
    assert "does not depend on the voltage" in fit.notes[0]
    assert "±" not in str(fit)


@pytest.mark.parametrize(
    ("change", "options", "fits", "note"),
    [
        (lambda f: f + 0.5 * GRAM * (VOLTS == 3000), {}, False, "reading at 3 kV and 5 mm"),
        (lambda f: f * (1 + 9 * (VOLTS == 5000)), {}, False, "reading at 5 kV and 5 mm"),
        (lambda f: f * (1 + 0.1 * f / f.max()), {}, False, "square of the voltage"),
        (lambda f: f / 1000, {}, False, "a unit is wrong"),
        (lambda f: f + GRAM, {"tare": 0}, False, "tare that was held"),
        (lambda f: f, {"radius": 0.18}, False, "180 mm is their diameter"),
        (lambda f: 1.1 * f, {"gap_uncertainty": 0.02 * mm}, True, "10 % above the accepted"),
        (
            lambda f: np.random.default_rng(1).normal(f, 0.1 * GRAM),
            {"uncertainty": "0.01 g", "voltage_uncertainty": 1},
            False,
            "more than the stated uncertainties",
        ),
    ],
)
def test_the_verdict_names_the_cause(change, options, fits, note):
    fit = fitted(VOLTS, change(weighed(VOLTS, 5 * mm)), 5 * mm, **options)
    assert (fit.fits, len(fit.notes)) == (fits, 1)
    assert note in fit.notes[0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"balance_gap.dat {GUARDED}", r"'voltage \(kV\),mass \(g\),gap \(mm\)'"),
        (f"balance_grid.dat {GUARDED}", r"'voltage \(kV\),mass \(g\),gap \(mm\)'"),
        (f"balance_guarded.csv {GUARDED} --gap 2mm", "several gaps, so leave out --gap"),
        ("balance.csv --radius 9cm", "--gap 5mm"),
        ("clean.csv --radius 9cm", "capacitances is for 'cylcap fit'"),
        ("balance.csv --radius 9cm --gap 5m", "check the units"),
        ("balance.csv --sides 9cm --gap 5mm --guard-gap 1mm", "is for a disc"),
        ("balance.csv --radius 9cm --gap 5mm --guard-gap 9cm", "--guard-gap must be 0, or from"),
        ("--radius 9cm --gap 5mm", "give a FILE"),
        (f"{ONE_GAP} --tare 5", "no unit"),
    ],
)
def test_a_mistake_gets_one_line(cylcap, line, message):
    status, out, err = cylcap(f"balance {line}")
    assert (status != 0, out, len(err.splitlines())) == (True, "", 1)
    assert re.search(message, err)
