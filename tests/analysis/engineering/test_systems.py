"""Block diagrams against the textbook, closed forms and a simulation."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from fleetrel import analysis
from fleetrel.common.errors import FleetrelError
from fleetrel.workshop.importing.files import import_files
from tests.fleets import Builder

approx = pytest.approx


def solve(text, database=None, **options):
    Path("system.toml").write_text(text, encoding="utf-8")
    return analysis.system(database, "system.toml", **options)


def steady(mean):
    return f'{{ law = "exponential", mean = {mean} }}'


def test_the_textbook_systems():
    series = solve("series = [0.98, 0.65, 0.88, 0.57]")
    assert (series.reliability, series.improve, series.points) == (approx(0.31952, abs=5e-6), "element 4", ())
    assert solve("parallel = [0.8, 0.85]").reliability == approx(0.97)
    timed = solve(f"series = [{steady(15.5)}, {steady(14.2)}, {steady(15.6)}]", at=4)
    rate = 1 / 15.5 + 1 / 14.2 + 1 / 15.6
    assert timed.reliability == approx(0.45106, abs=5e-6)
    assert (timed.mean_life, timed.b10) == approx((1 / rate, -np.log(0.9) / rate), rel=1e-5)
    assert (timed.improve, timed.elements[0].gain) == ("element 2", approx(timed.reliability * np.expm1(2 / 14.2)))


@pytest.mark.parametrize("count", [2, 3, 10])
@pytest.mark.parametrize("mean", [1e-3, 50_000])
def test_cold_standby_is_erlang(count, mean):
    result, erlang = solve(f"standby = [{', '.join([steady(mean)] * count)}]"), stats.erlang(count, scale=mean)
    assert [p.reliability for p in result.points] == approx([erlang.sf(p.mileage) for p in result.points], abs=1e-6)
    assert (result.mean_life, result.b10) == approx((count * mean, erlang.ppf(0.1)), rel=1e-5)


@pytest.mark.parametrize("needed", range(1, 6))
def test_k_of_n_is_binomial(needed):
    result = solve(f"at_least = {needed}\nof = [{', '.join([steady(100)] * 5)}]", at=30)
    assert result.reliability == approx(stats.binom.sf(needed - 1, 5, np.exp(-0.3)))
    assert result.mean_life == approx(sum(100 / k for k in range(needed, 6)), rel=1e-5)


def test_a_tiny_chance_keeps_its_digits():
    result = solve("parallel = [0.999999, 0.999999, 0.999999]")
    assert result.unreliability == approx(1e-18, rel=1e-6, abs=0) and "over 99.999999%" in result.verdict


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ('law = "weibull", shape = 0.3, scale = 100', 100 * special.gamma(1 + 1 / 0.3)),
        ('law = "weibull", shape = 80, scale = 100', 100 * special.gamma(1 + 1 / 80)),
        ('law = "weibull3", shape = 2, scale = 100, shift = 900', 900 + 100 * special.gamma(1.5)),
        ('law = "lognormal", mu = 3, sigma = 2', np.exp(5)),
        ('law = "gamma", shape = 0.5, scale = 100', 50),
        ('law = "normal", mean = 100, sd = 2', 100),
        ('law = "truncated-normal", mode = 10, sd = 20', stats.truncnorm(-0.5, np.inf, 10, 20).mean()),
        ('law = "exponential", scale = 1e8', 1e8),
    ],
)
def test_the_mean_lives_of_spares_add(law, mean):
    assert solve(f"standby = [{{ {law} }}, {steady(40)}, {{ {law} }}]").mean_life == approx(2 * mean + 40, rel=1e-3)


def test_fixed_probabilities_among_laws():
    switched = solve(f"standby = [{steady(10)}, {{ series = [0.9, {steady(10)}] }}]", at=10)
    assert (switched.reliability, switched.mean_life) == approx((np.exp(-1) * 1.9, 19), rel=1e-5)
    lasting = solve(f"parallel = [0.95, {steady(10)}]")
    assert (lasting.mean_life, lasting.b10) == (None, None)
    assert solve(f"series = [0.8, {steady(10)}]").b10 == 0
    assert solve(f"series = [0, {steady(10)}]").mean_life == 0


def test_a_nested_diagram_agrees_with_simulation():
    result = solve(
        """at = 150
        series = [{ standby = ["pair", { at_least = 2, of = ["w", "w", { standby = ["g", "g"] }] }] }, "n"]
        pair = { parallel = ["w", "g"] }
        w = { law = "weibull", shape = 1.7, scale = 90 }
        g = { law = "gamma", shape = 0.8, scale = 60 }
        n = { law = "lognormal", mu = 5.6, sigma = 0.4 }"""
    )
    random, size = np.random.default_rng(0), 400_000
    w, g = 90 * random.weibull(1.7, (3, size)), random.gamma(0.8, 60, (3, size))
    turns = np.maximum(w[0], g[0]) + np.median([w[1], w[2], g[1] + g[2]], axis=0)
    life = np.minimum(turns, random.lognormal(5.6, 0.4, size))
    assert result.reliability == approx((life > 150).mean(), abs=0.003)
    assert (result.mean_life, result.b10) == approx((life.mean(), np.quantile(life, 0.1)), rel=0.005)


def test_the_element_to_improve_is_not_simply_the_weakest():
    assert solve('series = [{ parallel = [0.7, 0.7] }, "valve"]\n[valve]\nreliability = 0.85').improve == "valve"


def test_a_sample_is_fitted_inline_or_from_a_file():
    lives = [3600, 4000, 2500, 4800, 5500]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(lives, right=[6000]), floc=0)
    Path("lives.csv").write_text("life (mi),failed\n6000,0\n" + "".join(f"{life},1\n" for life in lives))
    inline = solve(f'lives = {lives}\nsurvivors = [6000]\nlaw = "weibull"', at=3000)
    from_file = solve('unit = "km"\nfile = "lives.csv"\nlaw = "weibull"', at=3000 * 1.609344)
    assert [inline.reliability, from_file.reliability] == approx([np.exp(-((3000 / scale) ** shape))] * 2, rel=1e-4)


def nested(depth):
    return "series = [" + "{ series = [" * (depth - 1) + "0.9" + "] }" * (depth - 1) + "]"


def test_the_stated_depth_works():
    assert solve(nested(12)).reliability == approx(0.9)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "does not say what the system is"),
        ("[a]\nseries = [0.9]", "does not say what the system is"),
        ("series = [pump]", "not valid TOML.*line 1"),
        ("series = []", "needs a list of members"),
        ("series = [[0.9]]", "list inside a list"),
        ("series = [98]", "member 1: the reliability is 98"),
        ("series = [true]", "Write a plain number"),
        ("series = [nan]", "Write a plain number"),
        ("series = [0.9]\nparallel = [0.8]", "parallel cannot go with series"),
        ("series = [{ paralel = [0.9] }]", 'Did you mean "parallel"'),
        ("at_least = 3\nof = [0.9, 0.9]", "how many of the 2 members"),
        ('series = ["a"]\n[a]\nparallel = ["b"]\n[b]\nseries = ["A"]', '"a" contains itself'),
        ('series = ["vlave"]\n[valve]\nreliability = 0.9', 'no list mentions the section "valve".*"vlave"'),
        ('series = ["a"]\n[a]\nreliability = 0.9\nunit = "km"', "at the top of the file"),
        ('unit = "yards"\nseries = [0.9]', "not a meter unit"),
        ('law = "weibull"\nshape = 2', "takes shape and scale"),
        ('law = "weibull"\nshape = 2\nscale = -1', "scale is -1"),
        ('law = "weibul"\nshape = 2\nscale = 1', 'Did you mean "weibull"'),
        ("lives = [48,200, 51,300]", 'line 1: "48,200" could be one number or two'),
        ("lives = [5, 0]", "number 2 of lives is 0"),
        ("lives = []", "no lives"),
        ('file = "../outside.csv"', "in the diagram's folder"),
        ('series = ["pump"]', "needs a database"),
        pytest.param(nested(13), "nests over 12 deep", id="deep"),
        pytest.param(nested(3000), "nests over 12 deep", id="very deep"),
        pytest.param(
            'series = ["0"]\n' + "".join(f"{i} = {{ series = {[str(i + 1)] * 30} }}\n" for i in range(9)),
            "limit of 200 elements",
            id="wide",
        ),
    ],
)
def test_a_bad_diagram_is_explained(text, said, tmp_path, monkeypatch):
    (tmp_path / "outside.csv").write_text("life\n1\n2\n3\n")
    (tmp_path / "inside").mkdir()
    monkeypatch.chdir(tmp_path / "inside")
    with pytest.raises(FleetrelError, match=said):
        solve(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_diagram_saved_on_windows(encoding):
    Path("d.toml").write_bytes('series = ["насос", 0.5]\r\n["Насос"]\r\nreliability = 0.9\r\n'.encode(encoding))
    result = analysis.system(None, "d.toml")
    assert (result.reliability, result.elements[1].element) == (approx(0.45), "Насос")


def day(km):
    return date(2010, 1, 1) + timedelta(km / 200)


END = 800_000
SCALES = {"pump": 100_000, "lamp": 60_000}


@pytest.fixture
def buses(db):
    """Weibull lives of shape 3. On bus X, the pump is 90,000 km old, and the lamps 1,000 and 40,000."""
    fleet = Builder(db).component("pump", system="cooling").component("lamp", system="body", positions=("l", "r"))
    fleet.component("horn", system="body")
    random, log = np.random.default_rng(5), ["vehicle,component,position,date,odometer"]
    for v in range(25):
        fleet.vehicle(f"B{v}", "bus").readings(f"B{v}", (day(0), 0), (day(END), END))
        for component, position in (("pump", ""), ("lamp", "l"), ("lamp", "r")):
            at = (SCALES[component] * random.weibull(3, 30)).cumsum().round()
            log += [f"B{v},{component},{position},{day(km)},{km:.0f}" for km in at[at < END].tolist()]
    Path("log.csv").write_text("\n".join(log))
    import_files(db, "events", Path("log.csv"))
    fleet.vehicle("X", "bus").readings("X", (day(END - 90_000), 0), (day(END), 90_000))
    fleet.event("X", "lamp", day(END - 1000), 89_000, position="l")
    fleet.event("X", "lamp", day(END - 40_000), 50_000, position="r")
    return db


def spent(component, age, trip):
    return ((age + trip) ** 3 - age**3) / SCALES[component] ** 3


def test_a_model_and_its_systems_are_series(buses):
    whole = analysis.system(buses, at=40_000)
    assert -np.log(whole.reliability) == approx(spent("pump", 0, 40_000) + 2 * spent("lamp", 0, 40_000), rel=0.15)
    assert (whole.name, whole.improve) == ("bus", "lamp") and "not failed yet: horn" in whole.warnings[-1]
    parts = [analysis.system(buses, system=name, at=40_000).reliability for name in ("Cooling", "body")]
    assert whole.reliability == approx(np.prod(parts))
    in_miles = solve('unit = "mi"\nseries = ["Pump", "lamp"]', buses, at=40_000 / 1.609344)
    assert in_miles.reliability == approx(whole.reliability)


def test_a_trip_starts_from_the_parts_present_ages(buses):
    trip = analysis.system(buses, vehicle="x", at=3000)
    true = spent("pump", 90_000, 3000) + spent("lamp", 1000, 3000) + spent("lamp", 40_000, 3000)
    assert -np.log(trip.reliability) == approx(true, rel=0.15)
    assert {row.element: row.age for row in trip.elements} == {"pump": 90_000, "lamp": 40_000}
    left = solve('component = "lamp"\nposition = "L"', buses, vehicle="X", at=3000)
    assert left.elements[0].age == 1000 and left.reliability > 0.999


def test_a_trip_warns_of_measured_wear_and_of_an_unnamed_unit(buses):
    seal = {"surface": "seal", "odometer": 90_000, "size": 3, "nominal": 12, "limit": 2}
    Builder(buses).add("wear", {"vehicle": "X", "component": "pump", **seal})
    short, long = (solve(f'series = ["pump", {steady(1e6)}]', buses, vehicle="X", at=at) for at in (9000, 11_000))
    assert "taken in km" in short.warnings[-1] and "pump reaches its limit in 10,000 km" in long.warnings[-1]


def test_a_spare_is_new(buses):
    old, both = (solve(text, buses, vehicle="X") for text in ('series = ["pump"]', 'standby = ["pump", "pump"]'))
    assert both.mean_life == approx(old.mean_life + solve('series = ["pump"]', buses).mean_life, rel=1e-4)


def test_an_unknown_age_is_not_taken_as_new(buses):
    Builder(buses).vehicle("Y", "bus").readings("Y", (day(END - 1000), 700_000), (day(END), 701_000))
    trip = analysis.system(buses, system="cooling", vehicle="Y", at=3000)
    assert trip.unreliability == approx(3000 / (100_000 * special.gamma(4 / 3)), rel=0.2)
    assert trip.elements[0].age_known is False


def test_a_calendar_part_meets_a_trip_at_the_vehicles_present_use(db):
    """Batteries last 1,000 days with shape 3. X's is 900 days old, and X has slowed from 400 km a day to 50."""
    fleet, random = Builder(db).component("battery", clock="calendar"), np.random.default_rng(1)
    first, last = date(2005, 1, 1), 6000
    for v in range(20):
        fleet.vehicle(f"B{v}", "bus").readings(f"B{v}", (first, 0), (first + timedelta(last), 200 * last))
        days = [n for n in (1000 * random.weibull(3, 15)).cumsum().round().tolist() if n < last]
        failure = {"vehicle": f"B{v}", "component": "battery", "kind": "failure"}
        fleet.add("event", *(failure | {"date": first + timedelta(n), "odometer": 200 * n} for n in days))
    readings = [(n, min(100 + 400 * n, 105_100 + 50 * n)) for n in range(0, 901, 100)]
    fleet.vehicle("X", "bus").readings("X", *((first + timedelta(last - 900 + n), km) for n, km in readings))
    trip = analysis.system(db, vehicle="X", at=5000, as_of=first + timedelta(last))
    assert -np.log(trip.reliability) == approx((1000**3 - 900**3) / 1000**3, rel=0.2)  # 5,000 km take 100 days
    assert trip.elements[0].age_known and trip.elements[0].age == approx(150_000, rel=0.01)
    (note,) = (warning for warning in trip.warnings if warning.code == "calendar-as-distance")
    assert note.subject == "battery" and "at 50 km a day" in note


def test_what_the_database_cannot_give_is_explained(buses):
    Builder(buses).vehicle("B0", retired="2015-01-01")
    for text, options, said in [
        ('series = ["pmup"]', {}, 'member 1: There is no component "pmup"'),
        ('series = ["horn"]', {}, "has not failed yet"),
        ('component = "lamp"\nposition = "top"', {}, "It has: l, r"),
        ('unit = "hours"\nseries = ["pump"]', {}, "do not mix"),
        ('series = ["pump"]', {"vehicle": "B0"}, "retired"),
        ('series = ["pump"]', {"system": "body"}, "Leave out `system`"),
        ('series = ["pump"]', {"at": -5}, "`ages` is -5"),
        ("series = [0.9]", {"vehicle": "X"}, "Leave out `vehicle`"),
    ]:
        with pytest.raises(FleetrelError, match=said):
            solve(text, buses, **options)
