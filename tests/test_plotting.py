"""The figures show the data that they claim to."""

import itertools
import re

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from cases import circular_phases, octahedron, poisson_levels, random_graph
from matplotlib.colors import to_rgb
from matplotlib.path import Path
from matplotlib.text import Text
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import pdist
from spectra_of_matrices import unfolded

import qglib as qg
from qglib import plotting

pytestmark = pytest.mark.filterwarnings("error::qglib.InputWarning")
plt.switch_backend("agg")
PATH = qg.QuantumGraph([("a", "b"), ("b", "c")], 1.0, {"a": qg.Dirichlet(), "c": qg.Dirichlet()})
LINE = {"a": (-1, 0), "b": (0, 0), "c": (1, 0)}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def labels(ax):
    return {(text.get_text(), round(text.get_position()[0], 2)) for text in ax.texts}


def test_cyclic_order_is_written_at_the_right_ends():
    graph = qg.QuantumGraph(PATH.edges, 1.0, order={"b": ["c", "a"]})
    drawn = labels(plotting.draw_graph(graph, pos=LINE, order=True))
    assert {("b", 0), ("1", 0.25), ("2", -0.25)} <= drawn


@pytest.mark.parametrize("name", ["J$1_$2", r"$\nosuch$", "$x$"])
def test_a_name_stays_text(name):
    """Read as a formula, the first two would raise, and the last would lose its dollars."""
    ax = plotting.draw_graph(qg.QuantumGraph([(name, "xx")], 1))
    ax.figure.canvas.draw()
    own, two_letters = (text.get_window_extent().width for text in ax.texts)
    assert own > 1.2 * two_letters


def test_orbit_arrows_follow_the_bonds():
    ax = plotting.draw_orbit(PATH, [0, 2, 3, 1], pos=LINE)
    arrows = [text for text in ax.texts if not text.get_text()]
    assert [np.sign(a.xy[0] - a.xyann[0]) for a in arrows] == [1, 1, -1, -1]
    assert [np.sign(a.xy[0]) for a in arrows] == [-1, 1, 1, -1]


def test_eigenfunction_colours_are_the_density():
    (psi,) = qg.eigenfunctions(PATH, qg.spectrum(PATH, 1)[0])
    (lines,) = plotting.draw_eigenfunction(psi, pos=LINE).collections
    x = np.array(lines.get_segments()).mean(axis=1)[:, 0]
    assert np.allclose(lines.get_array(), np.cos(np.pi * x / 2) ** 2)


@pytest.mark.parametrize("seed", range(20))
def test_every_edge_of_a_multigraph_has_its_own_curve(seed):
    graph = random_graph(np.random.default_rng(seed))
    middles = {tuple(line.get_xydata()[90].round(6)) for line in plotting.draw_graph(graph).lines}
    assert len(middles) == len(graph.edges)


def test_spacing_plot_of_poisson_levels_follows_its_curve():
    _, given = plt.subplots()
    assert plotting.plot_spacings(poisson_levels(100_000), given, laws="poisson") is given
    (density, edges, _), (s, law) = given.patches[0].get_data(), given.lines[0].get_data()
    assert np.allclose(law, np.exp(-s))
    assert np.allclose(density, -np.diff(np.exp(-edges)) / 0.1, atol=0.03)


def test_form_factor_band_spans_one_error():
    estimate = qg.Estimate(np.array([2.0, 1.0]), np.array([0.3, 0.1]))
    ax = plotting.plot_form_factor(eigenphases=([1, 0.5], estimate), laws=["gue"])
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == pytest.approx((0.9, 2.3))
    assert np.allclose(*ax.lines[1].get_data())


def test_summary_has_four_panels_and_finds_the_peak():
    figure = plotting.summary(octahedron(), 50_000)
    tau, value = figure.axes[2].lines[0].get_data()
    middle = (tau > 0.2) & (tau < 0.7)
    assert len(figure.axes) == 4
    assert tau[middle][value[middle].argmax()] == pytest.approx(0.5, abs=0.011)


def test_summary_of_the_smallest_graph_and_sample():
    with pytest.warns(qg.InputWarning, match="repeats itself"):
        figure = plotting.summary(qg.QuantumGraph([(0, 0)], 1e-9), 500)
    assert figure.axes[0].get_title().startswith("500 eigenvalues")


def test_summary_of_whole_millimetres_uses_the_levels_that_differ():
    cables = qg.QuantumGraph(nx.complete_graph(4), [523, 718, 331, 907, 644, 734])
    with pytest.warns(qg.InputWarning, match="only 3,857 of these 20,000"):  # L, in millimetres
        figure = plotting.summary(cables, 20_000)
    assert "only 3,857 differ" in figure.axes[0].get_title()
    band = figure.axes[2].collections[0].get_paths()[0].vertices
    levels = qg.unfold(cables, qg.spectrum(cables, 3857))
    error = qg.eigenvalue_form_factor(levels, 2, 0.04).error
    assert np.ptp(band[band[:, 0] == 2, 1]) == pytest.approx(2 * error, rel=0.1)


def test_summary_of_bare_levels_in_the_book_style_without_setting_it():
    raw = 38.4 * np.sort(poisson_levels(300))
    with plt.style.context("default"):
        figure = plotting.summary(raw[::-1], 200, 50)
        assert plt.rcParams["axes.spines.top"] and not figure.axes[1].spines["top"].get_visible()
    width, rigidity = figure.axes[0].lines[0].get_data()
    assert figure.axes[0].get_title() == "200 levels, unfolded"
    assert np.allclose(rigidity, qg.spectral_rigidity(qg.unfold_levels(raw[50:250]), width))
    width, variance = plotting.summary(raw**2).axes[3].lines[0].get_data()
    assert np.allclose(variance, qg.number_variance(qg.unfold_levels(raw**2), width))
    width, variance = plotting.summary(raw**2, check=False).axes[3].lines[0].get_data()
    assert np.allclose(
        variance, qg.number_variance(qg.unfold_levels(raw**2, 1), width, check=False)
    )


def test_plots_of_an_ensemble_and_of_unchecked_levels():
    members = [np.sort(poisson_levels(400, seed)) for seed in range(5)]
    figure = plotting.summary([3 * x for x in members])
    assert figure.axes[0].get_title() == "2,000 levels in 5 spectra, unfolded"
    width, variance = figure.axes[3].lines[0].get_data()
    assert np.allclose(variance, qg.number_variance(qg.unfold_levels(members), width))
    drawn = plotting.plot_spacings(members).patches[0].get_data().values
    assert np.allclose(drawn, qg.spacing_distribution(members).density)
    with pytest.raises(ValueError, match="check=False"):
        plotting.plot_spacings(3 * members[0])
    assert plotting.plot_spacings(3 * members[0], check=False).patches


def test_summary_of_the_lowest_levels_of_a_large_star():
    star = qg.QuantumGraph(nx.star_graph(200), qg.incommensurate_lengths(200))
    with pytest.raises(ValueError, match="None is missing.* start=1000000"):
        plotting.summary(star, 500)
    for figure in plotting.summary(star, 500, 1000000), plotting.summary(star, 500, check=False):
        assert figure.axes[0].get_title() == "500 eigenvalues"


def test_form_factor_takes_its_data_first_or_its_axes_first():
    tau = [2, 0.5, 1]
    estimate = qg.Estimate(np.array([3.0, 1.0, 2.0]), np.zeros(3))
    first, second = plt.subplots(2)[1]
    assert plotting.plot_form_factor(tau, estimate, first) is first
    assert plotting.plot_form_factor(second, eigenvalues=(tau, estimate)) is second
    for ax in first, second, plotting.plot_form_factor(tau, [3, 1, 2]):
        assert ax.lines[0].get_xydata().tolist() == [[0.5, 1], [1, 2], [2, 3]]


def test_a_large_grid_is_drawn_as_a_grid():
    graph = qg.QuantumGraph(nx.grid_2d_graph(15, 15), 1.0)
    (line,) = plotting.draw_graph(graph).lines
    curves = (line.get_xydata() @ [1, 1j]).reshape(len(graph.edges), -1)
    sides = np.abs(curves[:, -2] - curves[:, 0])  # the diagonal of 14 × 14 squares is 2
    assert np.allclose(sides, np.sqrt(2) / 14, rtol=0.2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plotting.draw_graph(nx.path_graph(3)), "must be a QuantumGraph"),
        (lambda: plotting.draw_graph(PATH, pos={"a": (0, 0)}), "no position for the vertex 'b'"),
        (lambda: plotting.draw_graph(PATH, pos=dict.fromkeys("abc", (0, 0, 0))), r"pair \(x, y\)"),
        (lambda: plotting.draw_graph(PATH, plt.subplots(2)[1]), "one matplotlib Axes"),
        (lambda: plotting.draw_orbit(PATH, [4]), "below 2E"),
        (lambda: plotting.draw_eigenfunction([]), "one item of eigenfunctions"),
        (lambda: plotting.plot_spacings(range(100), laws=["gxe"]), "law must be one of"),
        (lambda: plotting.plot_form_factor(eigenvalues=[1, 2]), r"\(tau, estimate\)"),
        (lambda: plotting.plot_form_factor([1, 2]), "both tau and K"),
        (lambda: plotting.plot_form_factor([1, 2], [1]), "one K for each tau"),
        (lambda: plotting.summary(nx.path_graph(3)), "must be a QuantumGraph"),
        (lambda: plotting.summary(range(20)), "too few levels"),
        (lambda: plotting.summary(PATH, 100), "count must be at least 500"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_each_curve_of_a_summary_is_the_law_that_its_label_names():
    figure = plotting.summary(qg.unfold_levels(poisson_levels(300)))
    laws = (
        qg.rmt_spectral_rigidity,
        qg.rmt_spacing_density,
        qg.rmt_form_factor,
        qg.rmt_number_variance,
    )
    for ax, law in zip(figure.axes, laws, strict=True):
        curves = {line.get_label(): line.get_data() for line in ax.lines}
        for label in "Poisson", "GOE", "GUE":
            x, y = curves[label]
            if law is qg.rmt_form_factor:  # it is smoothed, by a Gaussian of this full width
                width = float(ax.get_title().split()[-1]) / np.sqrt(8 * np.log(2))
                step = 0.002
                fine = np.arange(-2, 5, step)
                smooth = gaussian_filter1d(law(fine, label), width / step)
                assert np.allclose(y, np.interp(x, fine, smooth), atol=1e-3)
            else:
                assert np.allclose(y, law(x, label))
    width, variance = curves["Poisson"]
    assert np.allclose(variance, width)


def test_summary_starts_at_the_level_asked_for():
    graph = octahedron()
    width, variance = plotting.summary(graph, 500, 700).axes[3].lines[0].get_data()
    levels = qg.unfold(graph, qg.spectrum(graph, 1200)[700:])
    assert np.allclose(variance, qg.number_variance(levels, width))


def test_a_drawing_is_not_mirrored_and_has_a_figure_of_its_own():
    """A mirror image would turn the cyclic order the other way."""
    corners = {"a": (0, 1), "b": (0, -1), "c": (0, 0)}
    earlier = plt.gca()
    ax = plotting.draw_graph(PATH, pos=corners)
    assert {text.get_text(): text.get_position() for text in ax.texts} == corners
    assert ax.figure is not earlier.figure


def test_opposite_parallel_edges_bulge_to_opposite_sides():
    ax = plotting.draw_graph(qg.QuantumGraph([("a", "c"), ("c", "a")], 1), pos=LINE)
    first, second = (line.get_ydata().mean() for line in ax.lines)
    assert first == pytest.approx(-second) and abs(first) > 0.1


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_second_histogram_has_its_own_colour_and_room_and_repeats_no_law():
    ax = plotting.plot_spacings(poisson_levels(2000), label="random")
    plotting.plot_spacings(np.arange(2000.0), ax, laws="goe", label="even")
    plotting.plot_spacings(poisson_levels(2000), ax, label="chosen", color="black")
    assert sorted(legend(ax)) == ["GOE", "GUE", "Poisson", "chosen", "even", "random"]
    first, second, third = (patch.get_edgecolor()[:3] for patch in ax.patches)
    assert first != second and third == (0, 0, 0)
    assert ax.get_ylim()[0] == 0 and ax.get_ylim()[1] > ax.patches[1].get_data().values.max()


def test_a_second_form_factor_has_its_own_colour_and_room_and_repeats_no_law():
    estimate = qg.Estimate(np.array([1.0, 5.0]), np.zeros(2))
    ax = plotting.plot_form_factor([0.5, 1], [1, 1], label="short", laws=["goe", "gue"])
    both = {"eigenvalues": ([1, 4], estimate), "eigenphases": ([1, 2], estimate)}
    plotting.plot_form_factor(ax, **both, label="long")
    plotting.plot_form_factor([0.5, 1], [1, 1], ax, color="grey")
    data = ["short", "long, eigenvalues", "long, eigenphases", "levels"]
    assert legend(ax) == [*data, "GOE", "GUE"]
    assert len({line.get_color() for line in ax.lines}) == 6 and ax.lines[3].get_color() == "grey"
    assert ax.get_xlim() == (0, 4) and ax.get_ylim()[1] > 5
    assert ax.lines[-1].get_xdata()[-1] == 4


def test_a_real_eigenfunction_shows_its_sign_and_no_current():
    (psi,) = qg.eigenfunctions(PATH, qg.spectrum(PATH, 2)[1])
    ax = plotting.draw_eigenfunction(psi, pos=LINE, phase=True)
    (lines,) = ax.collections
    x = np.array(lines.get_segments()).mean(axis=1)[:, 0]
    assert np.array_equal(lines.get_array(), np.sign(x * psi(("b", "c"), 0.5)))
    assert all(text.get_text() for text in ax.texts)


@pytest.mark.parametrize("flux", [0.3, -0.3])
def test_a_complex_eigenfunction_shows_its_phase_and_its_current(flux):
    """The second state of this ring winds once round it, and flows, the way of the flux."""
    ring = qg.QuantumGraph([(0, 1), (1, 2), (2, 0)], 1.0, flux=flux)
    (psi,) = qg.eigenfunctions(ring, qg.spectrum(ring, 2)[1])
    ax = plotting.draw_eigenfunction(psi, pos={0: (1, 0), 1: (0, 1), 2: (-1, -1)}, phase=True)
    phases = np.unwrap(ax.collections[0].get_array())
    assert phases[-1] - phases[0] == pytest.approx(2 * np.pi * np.sign(flux), rel=0.01)
    arrows = [(complex(*a.xyann), complex(*a.xy)) for a in ax.texts if not a.get_text()]
    assert [np.sign(np.angle(head / tail)) for tail, head in arrows] == 3 * [np.sign(flux)]


@pytest.mark.parametrize("name", ["tetrahedral", "octahedral", "cubical", "dodecahedral"])
def test_a_polyhedron_is_drawn_without_crossings(name):
    shape = getattr(nx, f"{name}_graph")()
    ax = plotting.draw_graph(qg.QuantumGraph(shape, 1.0))
    place = {int(text.get_text()): text.get_position() for text in ax.texts}
    for first, second in itertools.combinations(shape.edges, 2):
        one, other = (Path([place[u], place[v]]) for u, v in (first, second))
        assert set(first) & set(second) or not one.intersects_path(other, filled=False)
    assert pdist(list(place.values())).min() > 0.15


def test_advice_on_a_part_of_a_list_can_be_followed():
    whole = np.delete(np.sort(poisson_levels(3000)), range(2000, 2100))
    with pytest.raises(ValueError, match="gap") as caught:
        plotting.summary(whole, start=500)
    message = str(caught.value)
    start, stop = map(int, re.search(r"your list\)\[(\d+):(\d+)\]", message).groups())
    place = int(re.search(r"levels\[0:(\d+)\]", message)[1])
    assert whole[start:stop][:place][-1] == whole[1999]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("beta", [2, 4])
def test_a_summary_adds_the_gse_only_for_levels_that_are_near_it(beta):
    figure = plotting.summary(unfolded(np.random.default_rng(0), 1000, beta))
    for ax in figure.axes:
        assert ("GSE" in [line.get_label() for line in ax.lines]) == (beta == 4)
        assert np.isfinite(ax.get_ylim()).all()


def test_drawings_for_a_small_figure():
    graph = qg.QuantumGraph(nx.complete_graph(4), qg.incommensurate_lengths(6))
    options = {"labels": False, "width": 0.6, "node_size": 9, "node_color": "red"}
    ax = plotting.draw_graph(graph, edge_color="blue", **options)
    assert not ax.texts
    assert {(line.get_color(), line.get_linewidth()) for line in ax.lines} == {("blue", 0.6)}
    (dots,) = ax.collections
    assert len(dots.get_offsets()) == 4 and dots.get_sizes() == 9
    assert dots.get_facecolor().tolist() == [[1, 0, 0, 1]]
    assert {t.get_size() for t in plotting.draw_graph(graph, order=True, font_size=5).texts} == {5}
    (psi,) = qg.eigenfunctions(graph, qg.spectrum(graph, 1)[0])
    small, usual = plotting.draw_eigenfunction(psi, **options), plotting.draw_eigenfunction(psi)
    assert not small.texts and len(usual.texts) == 4
    widths = [np.array(each.collections[-1].get_linewidths()) for each in (small, usual)]
    assert np.allclose(2 * widths[0], widths[1])


def law_curve(ax, law):
    return next(line for line in ax.lines if line.get_gid() == law).get_data()


def test_a_law_is_smoothed_as_the_data_are():
    """The GUE's form factor is |τ| near zero, and its mean over a Gaussian there is σ√(2/π)."""
    tau = np.array([0, 1.0])  # its two corners
    spectra = circular_phases("cue", 100, 400)
    K = qg.eigenvalue_form_factor([x * 50 / np.pi for x in spectra], tau, 0.3)
    smooth, sharp = (
        np.interp(
            tau, *law_curve(plotting.plot_form_factor(tau, K, laws="gue", resolution=each), "gue")
        )
        for each in (0.3, None)
    )
    assert smooth[0] == pytest.approx(0.3 / np.sqrt(4 * np.pi * np.log(2)), rel=1e-3)
    assert (np.abs(K.value - smooth) < np.abs(K.value - sharp) / 4).all()
    assert law_curve(plotting.summary(poisson_levels(300)).axes[2], "gue")[1][0] > 0.1


@pytest.mark.parametrize("style", ["default", "dark_background"])
def test_text_and_curves_stand_out_from_their_background(style):
    def contrast(colour, background):
        return np.abs(np.subtract(to_rgb(colour), to_rgb(background))).max()

    with plt.style.context(style):
        figure = plotting.summary(octahedron(), 500)
        figure.draw_without_rendering()
    for ax in figure.axes:
        for line in ax.lines:
            assert contrast(line.get_color(), ax.get_facecolor()) > 0.3
    for text in figure.findobj(Text):
        box = text.get_bbox_patch()
        assert contrast(text.get_color(), (box or figure).get_facecolor()) > 0.5


def test_a_plot_starts_at_the_origin_and_survives_a_log_scale():
    tau = np.geomspace(0.01, 3, 50)
    ax = plotting.plot_form_factor(tau, qg.rmt_form_factor(tau, "gue"))
    assert ax.get_xlim() == (0, 3) and ax.get_ylim()[0] == 0
    ax.loglog()
    left, right = ax.transLimits.transform(ax.transScale.transform([(0.01, 1), (3, 1)]))[:, 0]
    assert 0 <= left < 0.1 and 0.9 < right <= 1 + 1e-12 and 0.003 < ax.get_ylim()[0] <= 0.01
