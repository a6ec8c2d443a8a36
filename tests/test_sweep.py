import matplotlib as mpl
import pytest

import wpcn


def test_a_sweep_equals_evaluate_and_marks_a_failure():
    table = wpcn.sweep(wpcn.Link(), charger_power=["30 dBm", -1], battery=1e-6)
    assert table.error[0] == wpcn.evaluate(wpcn.Link(charger_power=1, battery=1e-6)).error
    assert list(table.status) == ["converged", "failed"]
    assert "charger_power" in table.message[1]
    with pytest.raises(wpcn.InputError, match="did you mean 'battery'"):
        wpcn.sweep(wpcn.Link(), batery=1)


def test_a_plot_leaves_the_settings_alone(tmp_path):
    table = wpcn.sweep(wpcn.Link(), "htt", charger_power=[1, 3, 10], m=[2, 3])
    before = dict(dict.items(mpl.rcParams))
    figure = wpcn.plot(table)
    figure.savefig(tmp_path / "a.png")
    assert "power" in figure.axes[0].get_xlabel().lower()
    assert dict(dict.items(mpl.rcParams)) == before


def test_links_and_results_print_with_units():
    link = wpcn.Link(battery=1e-6, idle_power=1e-9)
    assert eval(repr(link), {"Link": wpcn.Link}) == link
    assert str(link) == "the paper's link with battery 1e-06 J, idle_power 1e-09 W"
    assert str(wpcn.evaluate(link, "htt")).endswith(" W (converged)")
