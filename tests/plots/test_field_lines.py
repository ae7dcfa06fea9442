"""Lines of equal flux, against stream functions that are known exactly."""

import numpy as np
import pytest
from matplotlib.quiver import Quiver

import cylcap_core as cc
from cylcap_core import plots

DISC = cc.polyline([(0, 0), (1, 0)])


def drawn(result, window, **options):
    _, ax = plots.figure()
    ax.set(xlim=window[:2], ylim=window[2:])
    return plots.field_lines(ax, result, **options)


def levels(lines, stream, slack=0.03):
    """The level k + 1/2 of the exact stream function that each line keeps to."""
    found = []
    for path in lines.paths:
        values = stream(*path.T) / lines.flux - 0.5
        found.append(round(np.median(values)))
        assert np.abs(values - found[-1]).max() < slack
    return sorted(found)


def disc_stream(r, z):
    """Flux 8 leaves a unit disc at potential 1, along hyperbolas with their foci on the rim."""
    sine = (np.hypot(r + 1, z) - np.hypot(r - 1, z)) / 2
    return 4 * (1 - np.sign(z) * np.sqrt(np.maximum(1 - sine**2, 0)))


def test_a_disc_has_hyperbolas():
    lines = drawn(cc.solve([DISC], rtol=1e-5), (-3, 3, -2, 2), lines=12)
    assert lines.flux == pytest.approx(8 / 12, rel=2e-3, abs=0)
    assert levels(lines, disc_stream) == list(range(12))
    for path in lines.paths:
        assert abs(path[0, 1]) < 1e-6
        assert max(path[-1, 0] / 3, abs(path[-1, 1]) / 2) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("width", [1e-1, 1e-3])
def test_a_window_on_the_rim_is_filled_with_the_lines_that_cross_it(width):
    window = (1 - width, 1 + width, -width, width)
    lines = drawn(cc.solve([DISC], rtol=1e-6), window, lines=14)
    shares = [disc_stream(*path.T) / lines.flux for path in lines.paths]
    assert 13 <= len(shares) <= 15
    assert max(np.ptp(share) for share in shares) < 0.03
    assert np.diff(np.sort([np.median(share) for share in shares])) == pytest.approx(1, abs=0.03)


def test_a_window_away_from_the_metal_shows_the_same_lines():
    lines = drawn(cc.solve([DISC], rtol=1e-5), (1.5, 3, 0.2, 2), flux=0.2)
    first, last = disc_stream(1.5, 2) / 0.2 - 0.5, disc_stream(3, 0.2) / 0.2 - 0.5
    assert levels(lines, disc_stream) == list(range(int(first) + 1, int(last) + 1))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_sphere_over_an_earthed_plane_has_the_lines_of_its_images(sign):
    charges, heights = [1.0], [2.0]
    for _ in range(20):
        charges.append(charges[-1] / (2 + heights[-1]))
        heights.append(2 - 1 / (2 + heights[-1]))

    def stream(r, z):
        return sum(
            2 * np.pi * q * ((z - h) / np.hypot(r, z - h) - (z + h) / np.hypot(r, z + h))
            for q, h in zip(charges, heights, strict=True)
        )

    result = cc.solve([cc.sphere(1, z=2)], ground=0, rtol=1e-5)
    lines = drawn(result, (0, 4, -1, 5), potentials=[sign], lines=10)
    assert lines.flux == pytest.approx(4 * np.pi * sum(charges) / 10, rel=1e-3, abs=0)
    assert levels(lines, stream) == list(range(-10, 0))
    on_sphere = np.array([path[0 if sign > 0 else -1] for path in lines.paths])
    assert np.hypot(*(on_sphere - (0, 2)).T) == pytest.approx(1, abs=1e-3)
    assert min(path[:, 1].min() for path in lines.paths) == pytest.approx(0, abs=1e-3)


def test_a_shell_has_lines_on_both_sides_and_is_not_filled():
    result = cc.solve([cc.sphere(1), cc.sphere(2)], rtol=1e-4)
    _, ax = plots.figure()
    options = {"r_max": 3, "z_range": (-3, 3), "potentials": [0, 1], "flux": np.pi}
    paths = plots.field_lines(ax, result, **options).paths
    starts, ends = (np.hypot(*np.transpose([path[i] for path in paths])) for i in (0, -1))
    assert starts == pytest.approx(2, abs=1e-3)
    assert (np.sum(abs(ends - 1) < 1e-3), np.sum(ends > 2.9)) == (8, 8)
    assert len(ax.patches) == 2


@pytest.mark.parametrize("body", [cc.torus(1, 0.3), cc.polyline([(1, -0.5), (1, 0.5)])])
def test_lines_from_a_ring_share_the_distant_sphere_equally(body):
    result = cc.solve([body], rtol=1e-4)
    lines = drawn(result, (0, 40, -40, 40), lines=8)
    assert lines.flux == pytest.approx(4 * np.pi * result.matrix[0, 0] / 8, rel=3e-3, abs=0)
    cosines = np.sort([path[-1, 1] / np.hypot(*path[-1]) for path in lines.paths])
    assert cosines == pytest.approx(np.linspace(-7 / 8, 7 / 8, 8), abs=0.01)


def test_lines_count_the_charges_of_a_pair_in_si():
    pair = cc.pair(0.02, radius=0.05, thickness=0.01, rtol=1e-4).si()
    charges = pair.matrix @ [1, 0]
    flux = charges[0] / 8.8541878e-12 / 20
    paths = drawn(pair, (0, 0.5, -0.5, 0.5), potentials=[1, 0], flux=flux).paths
    arriving = sum(abs(pair.potential(*path[-1], [1, 0])) < 1e-4 for path in paths)
    assert (len(paths), arriving) == (20, round(-20 * charges[1] / charges[0]))


@pytest.fixture(scope="module")
def ball():
    return cc.solve([], dielectrics=[cc.dielectric(cc.sphere(1), 4)], rtol=1e-6)


def test_lines_of_displacement_pass_through_a_dielectric(ball):
    def stream(r, z):
        return -np.pi * r**2 * (1 + 1 / np.maximum(np.hypot(r, z), 1) ** 3)

    lines = drawn(ball, (-2, 2, -2, 2), applied=1, flux=0.8)
    assert levels(lines, stream, 0.04) == list(range(round(stream(2, 0) / 0.8), 0))
    assert sum(path[:, 1].max() > 1.999 and path[0, 1] < -1.999 for path in lines.paths) == 16


def test_the_map_takes_an_applied_field_and_shades_a_dielectric(ball):
    _, ax = plots.figure()
    shading = plots.field_map(ax, ball, r_max=2, z_range=(-2, 2), applied=3)
    assert shading.zmax == pytest.approx(6 * (1 - 0.5 / 8**1.5), rel=1e-6, abs=0)
    assert len(ax.patches) == 2


def test_a_later_dielectric_hides_an_earlier_one():
    layers = [cc.dielectric(cc.sphere(2), 4), cc.dielectric(cc.sphere(1), 1)]
    _, ax = plots.figure()
    plots.conductors(ax, cc.solve([], dielectrics=layers, rtol=1e-3))
    assert ax.patches[0].get_facecolor() != ax.patches[-1].get_facecolor() == (1, 1, 1, 1)


def test_arrows_point_along_the_field_on_both_sides():
    _, ax = plots.figure()
    sphere = cc.solve([cc.sphere(1)], rtol=1e-4)
    plots.field_lines(ax, sphere, r_max=3, z_range=(-3, 3), potentials=[-1], lines=4)
    (arrows,) = [artist for artist in ax.collections if isinstance(artist, Quiver)]
    assert np.sum(arrows.X < 0) == np.sum(arrows.X > 0) == 4
    inwards = -np.sign(arrows.X + 1j * arrows.Y)
    assert np.abs(arrows.U + 1j * arrows.V - inwards).max() < 1e-3


def test_no_field_gives_no_lines():
    assert drawn(cc.solve([DISC], rtol=1e-4), (0, 2, -1, 1), potentials=[0]) == (0, [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lines": 0}, "lines must be a whole number"),
        ({"lines": 2.5}, "lines must be a whole number"),
        ({"flux": -1}, "flux must be"),
        ({"flux": 1e-9}, "would give .* lines; give at least"),
        ({"r_max": 2}, "give both r_max and z_range"),
        ({"potentials": [1, 2]}, "potentials must be 1 number"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        drawn(cc.solve([DISC], rtol=1e-4), (0, 2, -1, 1), **options)


def test_a_sweep_of_gaps_is_refused():
    with pytest.raises(ValueError, match="one gap"):
        drawn(cc.pair([0.5, 1], rtol=1e-4), (0, 2, -1, 1))


def test_true_counts_as_one_line_as_in_the_released_version():
    assert len(drawn(cc.cylinder(1), (-2, 2, -2, 2), lines=True).paths) == 1
