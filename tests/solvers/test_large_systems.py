"""Many unknowns and many points: the hierarchical solver, field maps, refusals and progress."""

import re
import sys
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

import cylcap_core as cc
from cylcap_core._solvers import progress
from cylcap_core._solvers.panel import collocation, hodlr, kernels


def block(r0, r1, z0, z1):
    return cc.polyline([(r0, z0), (r1, z0), (r1, z1), (r0, z1), (r0, z0)])


def rings(count):
    return [block(1, 1.1, 0.2 * i, 0.2 * i + 0.1) for i in range(count)]


@pytest.mark.parametrize("ground", [None, -0.5])
def test_hodlr_agrees_with_the_dense_solver(monkeypatch, ground):
    options = {"dielectrics": [cc.dielectric(block(0, 1, 0, 0.3), 20)], "ground": ground}
    monkeypatch.setattr(collocation, "DENSE", 10_000)
    dense = cc.solve(rings(2), rtol=1e-5, **options)
    monkeypatch.setattr(collocation, "DENSE", 0)
    monkeypatch.setattr(hodlr, "_LEAF", 200)
    monkeypatch.setattr(hodlr, "_STRIP", 50_000)
    split = cc.solve(rings(2), rtol=1e-5, **options)
    assert split.matrix == pytest.approx(dense.matrix, rel=1e-3 * dense.error, abs=0)
    assert split.density(1, 0.05) == pytest.approx(dense.density(1, 0.05), rel=1e-7, abs=0)


@pytest.mark.parametrize("ground", [None, -0.5])
def test_hodlr_gives_the_free_charge_on_sheets_between_two_media(monkeypatch, ground):
    strips = [cc.planar.rectangle((x, 0), (x + 1, 0)) for x in (-1.2, 0.2)]
    board = cc.planar.dielectric(cc.planar.rectangle((-2, -0.3), (2, 0)), 5)
    dense = cc.planar.solve(strips, dielectrics=[board], ground=ground, rtol=1e-4)
    monkeypatch.setattr(collocation, "DENSE", 0)
    split = cc.planar.solve(strips, dielectrics=[board], ground=ground, rtol=1e-4)
    assert split.matrix == pytest.approx(dense.matrix, rel=1e-3 * dense.error, abs=0)


def test_twenty_rings_meet_rtol():
    rough, fine = cc.solve(rings(20), rtol=1e-4), cc.solve(rings(20))
    assert np.abs(rough.matrix / fine.matrix - 1).max() <= rough.error <= 1e-4
    assert np.abs(fine.matrix / fine.matrix[::-1, ::-1] - 1).max() <= fine.error <= 1e-8


def test_a_polyline_of_200_points_lies_just_inside_its_sphere():
    angle = np.linspace(0, np.pi, 200)
    found = cc.solve([cc.polyline(np.c_[np.sin(angle), np.cos(angle)])], rtol=1e-4)
    # To first order, C is the mean radius, which the chords lower by angle**2 / 12.
    assert 1 - found.matrix[0, 0] == pytest.approx(angle[1] ** 2 / 12, rel=0.02, abs=0)


@pytest.mark.parametrize("count", [(70, 70), (1, 3000)])
def test_a_map_agrees_with_its_points_taken_a_few_at_a_time(count):
    plates = cc.pair(0.2, thickness=0.3)
    r, z = np.meshgrid(np.linspace(0.9, 0, count[0]) ** 2 * 3, np.linspace(-1, 2, count[1]))
    some = np.random.default_rng(0).choice(r.size, 200)
    for values in (plates.potential, plates.field):
        whole = np.array(values(r.ravel(), z.ravel(), applied=0.1))
        expected = np.array(values(r.flat[some], z.flat[some], applied=0.1))
        assert whole[..., some] == pytest.approx(expected, abs=2e-8)


def test_a_refusal_gives_the_size_and_an_rtol_that_fits(monkeypatch):
    monkeypatch.setattr(collocation, "MAX_UNKNOWNS", 400)
    with pytest.raises(ValueError, match="unknowns and the limit is 400") as refusal:
        cc.solve(rings(3), rtol=1e-10)
    needed, rtol = re.search(r"need (\d+) .* rtol=(\S+) needs", str(refusal.value)).groups()
    assert cc.solve(rings(3), rtol=float(rtol)).error <= float(rtol)
    assert cc.solve(rings(3), size=5).error < 1e-3
    monkeypatch.setattr(collocation, "MAX_UNKNOWNS", int(needed))
    assert cc.solve(rings(3), rtol=1e-10).size == 14


def test_a_refusal_at_any_rtol_says_how_many_segments_fit(monkeypatch):
    monkeypatch.setattr(collocation, "MAX_UNKNOWNS", 400)
    with pytest.raises(ValueError, match=r"need 480 .* about 33 segments in place of 40.*spline"):
        cc.solve(rings(10), rtol=1e-2)
    assert cc.solve(rings(8), rtol=1e-2).error < 1e-2


def test_only_a_long_solve_shows_progress(monkeypatch, capsys):
    cc.solve([cc.sphere(1)])
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(progress, "PATIENCE", 0)
    cc.solve([cc.sphere(1)])
    out, err = capsys.readouterr()
    assert not out
    assert re.fullmatch(r"cylcap: solving for \d+ unknowns \(\d+ s\)\n", err)


def test_progress_in_a_notebook_is_an_output_that_ends_empty(monkeypatch, capsys):
    shown = []

    def display(data, **options):
        shown.append(data["text/plain"])
        return SimpleNamespace(update=display)

    shell = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None))
    monkeypatch.setitem(sys.modules, "IPython", shell)
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    monkeypatch.setattr(progress, "PATIENCE", 0)
    cc.solve([cc.sphere(1)])
    assert "unknowns" in shown[0]
    assert shown[-1] == ""
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("distance", [1e-12, 2e-3, 0.1, 3, 230, 250, 1e5])
def test_a_rings_potential_and_field_keep_their_digits(distance):
    def ring(r, z):
        return 1 / mpmath.agm(mpmath.hypot(r + 1, z), mpmath.hypot(r - 1, z))

    source, apart = np.array([1 + 0j]), np.array([distance * (0.6 + 0.8j)])
    with mpmath.workdps(60):
        point = 1 + mpmath.mpf(apart[0].real), mpmath.mpf(apart[0].imag)
        expected = [ring(*point), *(-mpmath.diff(ring, point, n) for n in ((1, 0), (0, 1)))]
    found = [kernel(source + apart, source, apart) for kernel in (kernels.potential, kernels.field)]
    assert np.vstack(found)[:, 0] == pytest.approx(np.array(expected, float), rel=1e-14, abs=0)


@pytest.mark.parametrize("near", [1e-30, 0.5, 0.9899, 0.9901, 1 - 1e-12])
@pytest.mark.parametrize("beside", [0.5, 0.999])
def test_the_elliptic_integrals_keep_their_digits_on_both_sides_of_the_series(near, beside):
    with mpmath.workdps(80):
        m = 1 - mpmath.mpf(near)
        k, e = mpmath.ellipk(m), mpmath.ellipe(m)
        expected = np.array([k, (k - e) / m, e], float) * 2 / np.pi
    found = np.array(kernels.elliptic(np.array([near, beside]), np.ones(2)))[:, 0]
    assert found == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("slab", [None, cc.Slab(4)])
def test_the_narrowest_gap_without_the_mirrored_kernel_keeps_its_digits(monkeypatch, slab):
    def solved():
        if slab is None:
            return cc.pair(gap, thickness=0.1, method="panel", rtol=1e-12)
        return cc.plates(gap, radius=1, slab=slab, rtol=1e-11)

    gap = 2.002 * collocation._NARROW
    subtracted = solved()
    monkeypatch.setattr(collocation, "_NARROW", 1.0)
    assert subtracted.matrix == pytest.approx(solved().matrix, rel=2e-13, abs=0)
