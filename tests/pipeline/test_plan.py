from wpcn.kinds import link_of
from wpcn.model.protocols import PROTOCOLS, Chain
from wpcn.pipeline.batches import split
from wpcn.pipeline.plan import expand


def points_of(load, body):
    study = load(f"studies:\n  s: {body}").studies["s"]
    entries = expand(study)
    assert len(entries) <= study.count
    return {entry.point.key: entry.point for entry in entries}


def test_a_point_is_named_by_what_decides_its_result(load):
    by_delay = points_of(load, "{x: {n: 200}, fixed: {delay: 1000}}")
    assert by_delay == points_of(load, "{x: {charger_power: 3000 mW}, simulation: {seed: 9}}")
    assert len(points_of(load, "{x: {target_error: [1e-3, 1e-6]}, protocol: htt}")) == 1
    seeded = [
        points_of(load, f"{{x: {{n: 200}}, method: simulate, simulation: {{seed: {seed}}}}}")
        for seed in (1, 2)
    ]
    assert seeded[0].keys().isdisjoint(seeded[1])


def test_cliff_points_crowd_both_sides_of_the_balance_and_stay_put(load):
    points = points_of(load, "{x: {charger_power: [1, 10]}, cliff: 6}")
    surpluses = sorted(
        Chain.of(link_of(point.settings), PROTOCOLS["fb-ftt"]).balance - 1
        for point in points.values()
    )
    assert len(surpluses) == 14
    assert -0.002 < surpluses[6] < 0 < surpluses[7] < 0.002
    more = points_of(load, "{x: {charger_power: [1, 3, 10, 20]}, cliff: 6}")
    assert len(more.keys() - points.keys()) == 2


def test_batches_keep_submissions_few(load, shipped):
    tables = [
        {entry.point.key: entry.point for entry in expand(each)}
        for each in shipped.figures.values()
    ]
    assert sum(len(split(list(points.values()))) + 1 for points in tables) < 40
    for options in ("", ", method: simulate, simulation: {rounds: 5e10}"):
        points = list(
            points_of(load, f"{{x: {{m: {{from: 1, to: 9, points: 5000}}}}{options}}}").values()
        )
        batches = split(points)
        assert len(batches) < 200
        assert sorted(point.key for batch in batches for point in batch) == sorted(
            p.key for p in points
        )
