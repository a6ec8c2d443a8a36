import codecs

import pytest

from wpcn import InputError, Link, ModelWarning

TEXT = (
    "link:\n  sensitivity: 5 µW  # é\nstudies:\n  s:\n    title: Portée\n    x: {n: [100, 200]}\n"
)


def study(body):
    return f"studies:\n  s:\n    {body}\n"


def test_the_shipped_link_is_the_papers(shipped):
    assert shipped.link == Link()
    assert list(shipped.figures) == [f"fig{number}" for number in range(2, 10)]


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.encode("utf-16"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-16-le"),
        TEXT.replace("\n", "\r\n").encode("cp1252"),
    ],
)
def test_encodings_give_the_same_config(load, data):
    assert load(data) == load(TEXT)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("link:\n  batery: 1", 2, "did you mean 'battery'"),
        ("lnk:\n  m: 1", 1, "did you mean 'link'"),
        ("battery: 1", 1, "belongs under `link`"),
        ("link:\n  m: 1\n  m: 2", 3, "duplicate key 'm'"),
        ("link:\n  distance: 3 W", 2, "wrong unit"),
        ("link:\n  noise_power: -76", 2, "dBm"),
        ("link:\n  reference_loss: 20", 2, "linear"),
        ("link:\n  distance: 9,8", 2, "decimal point"),
        ("link: {distance: 9,8}", 1, "decimal comma"),
        ("link:\n  n: 200.5", 2, "whole number"),
        ("link:\n  m: .nan", 2, "not nan"),
        ("link:\n  m:", 2, "no value"),
        ("link:\n  m: [1, 2]", 2, "one value"),
        ("link: 5", 1, "key: value"),
        ("link:\n\tm: 2", 2, "tabs"),
        ("link:\n  speed: 3", 1, "both speed and carrier"),
        ("link: {m: 2}\n---\nlink: {m: 3}", 2, "second document"),
        ("link: &a {m: *a}", 1, "alias"),
        (study("x: {distance: []}"), 3, "sweep of distance is empty"),
        (study("x: {distance: [1,5, 2,5]}"), 3, "decimal comma"),
        (study("x: {distance: {from: 1, to: 2}}"), 3, "`points`"),
        (study("x: {distance: {form: 1, to: 2, points: 3}}"), 3, "did you mean 'from'"),
        (study("x: {sensitivity: {from: 0, to: 1, points: 3, scale: log}}"), 3, "cannot reach 0"),
        (study("x: {battery: [1, inf]}\n    cliff: 2"), 2, "takes no `cliff`"),
        (study("curvs: {m: 2}"), 3, "did you mean 'curves'"),
        (study("metric: eror"), 3, "did you mean 'error'"),
        (study("method: guess"), 3, "'exact'"),
        (study("{x: {n: 100}, protocols: [fbftt]}"), 3, "did you mean 'fb-ftt'"),
        (study("{x: {n: 100}, curves: {n: 200}}"), 2, "sweeps n twice"),
        (study("{x: {n: [100, 900]}, fixed: {delay: 500}}"), 2, "no room"),
        (study("{x: {n: 100}, kind: coherence}"), 3, "unknown parameter 'n'"),
        (study("title: only"), 2, "the x of s"),
        ("studies:\n  ../up: {x: {n: 100}}", 2, "not a safe file name"),
        ("studies:\n  a b;c: {x: {n: 100}}", 2, "not a safe file name"),
        ("studies:\n  NUL: {x: {n: 100}}", 2, "not a safe file name"),
        ("studies:\n  claims: {x: {n: 100}}", 2, "is taken"),
        ("studies:\n  a: {x: {n: 100}}\n  A: {x: {n: 100}}", 3, "is taken"),
    ],
)
def test_a_mistake_gets_one_line_with_its_place(load, text, line, words):
    with pytest.raises(InputError) as failure:
        load(text)
    message = str(failure.value)
    assert f"study.yaml:{line}: " in message
    assert words in message
    assert "\n" not in message


ALIASES = "a0: &a0 [1]\n" + "".join(
    f"a{at}: &a{at} [{', '.join([f'*a{at - 1}'] * 10)}]\n" for at in range(1, 12)
)
WIDE = "{from: 1, to: 2, points: 1e5}"


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("#" * 1_000_001, id="size"),
        pytest.param("a: " + "[" * 5000 + "]" * 5000, id="nesting"),
        pytest.param(ALIASES, id="aliases"),
        pytest.param(study("x: {m: {from: 1, to: 2, step: 1e-300}}"), id="step"),
        pytest.param(study(f"{{x: {{m: {WIDE}}}, curves: {{distance: {WIDE}}}}}"), id="points"),
    ],
)
def test_limits_refuse_before_anything_is_expanded(load, text):
    with pytest.raises(InputError, match="the limit of"):
        load(text)


def test_ranges_lists_and_aliases(load):
    config = load(
        "studies:\n"
        "  a: &a {x: {n: [{from: 100, to: 220, step: 50}, 125, 100.0]}}\n"
        "  b: {<<: *a, x: {charger_power: {from: 20 dBm, to: 40 dBm, points: 3, scale: log}}}\n"
        "  c: {x: {v: [100,200,300]}}\n"
    )
    values = [each.parts[0].axes[0].values for each in config.studies.values()]
    assert values == [[100, 125, 150, 200], [0.1, 1, 10], [100, 200, 300]]


def test_overrides_merge_replace_and_remove(load):
    text = "studies:\n  a: {x: {n: {from: 100, to: 300, step: 100}}}\n"
    text += "  b: {x: {n: 100}}\n  c: {x: {n: 100}}"
    changes = {"a": {"x": {"n": {"points": "2"}}}, "b": {"x": {"m": ["3"]}}, "c": "null"}
    config = load(text, studies=changes, link={"battery": "1 mJ"})
    axes = {name: each.parts[0].axes[0] for name, each in config.studies.items()}
    assert {name: (axis.name, axis.values) for name, axis in axes.items()} == {
        "a": ("n", [100, 300]),
        "b": ("m", [3]),
    }
    assert config.link == Link(battery=1e-3)
    with pytest.raises(InputError, match=r"^--config: m must"):
        load(text, link={"m": "0"})


def test_an_included_file_is_read_by_the_same_rules(load, tmp_path):
    (tmp_path / "mine.yaml").write_text(TEXT, "utf-16")
    assert load("include: mine.yaml").studies == load(TEXT).studies
    with pytest.raises(InputError, match=r"absent\.yaml: cannot be read"):
        load("include: absent.yaml")


def test_stretched_assumptions_warn(load):
    with pytest.warns(ModelWarning, match="s: n = 50 is below 100"):
        load(study("x: {n: [50, 200]}"))
    moving = "link: {speed: 3 km/h, carrier: 2 GHz, period: 9 s}\n"
    with pytest.warns(ModelWarning) as caught:
        load(moving + study("x: {v: [100, 90000]}"))
    said = "\n".join(str(each.message) for each in caught)
    assert "s: v + n = 90200 is beyond the coherence time" in said
    assert "the charger is on for only 0.089 % of the period" in said
