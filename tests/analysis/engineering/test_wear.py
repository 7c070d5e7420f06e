"""Life from measured wear, on the textbook's shafts and on small fleets worked by hand."""

from datetime import date

import pytest

from fleetrel import analysis
from fleetrel.common.errors import FleetrelError
from fleetrel.workshop.importing.files import import_files
from tests.fleets import Builder
from tests.helpers import TEXTBOOK

approx = pytest.approx
TODAY = "2024-01-01"


def gauged(fleet, *points, vehicle="A", **facts):
    """Each point is (odometer, size), perhaps with a date. The tread goes from 12 to 2."""
    usual = {"vehicle": vehicle, "component": "tyre", "surface": "tread", "nominal": 12, "limit": 2} | facts
    return fleet.add("wear", *(usual | dict(zip(("odometer", "size", "date"), p, strict=False)) for p in points))


@pytest.fixture
def old(db):
    """A vehicle that does 100 km a day, and had run 200,000 before its records begin."""
    return Builder(db).readings("A", ("2023-01-01", 200_000), (TODAY, 236_500))


def study(db, **options):
    return analysis.wear(db, "tyre", as_of=TODAY, **options)


def test_the_textbook_shafts(any_db):
    import_files(any_db, "wear", TEXTBOOK / "shaft-wear.csv")
    result = analysis.wear(any_db, "support shaft")
    lives = {
        s.surface: [round(life / 1000, 1) for life in (*(p.life for p in s.planes), s.life)] for s in result.surfaces
    }
    assert lives == {
        "seal journal": [481.9, 344.5, 413.2],
        "bearing journal": [268.9, 206.5, 237.7],
        "small splines": [147.4, 147.4],
        "large splines": [144.6, 144.6],
    }
    assert (result.limiting_surface, result.life) == ("large splines", approx(144_560, abs=5))
    seal = result.surfaces[0]
    assert (seal.allowance, seal.worst_plane, seal.parts) == (0.5, "b", 30)
    assert seal.planes[0].wear_rate == approx(0.5 / 481_900, rel=1e-3)
    assert "taken as the part's own mileage" in result.warnings[0]


def test_a_bore_with_ovality_and_taper(db):
    for plane, size in {"1a": 80.10, "1b": 80.06, "2a": 80.04, "2b": 80.02}.items():
        gauged(Builder(db), (60_000, size), plane=plane, nominal=80, limit=80.2)
    (bore,) = study(db).surfaces
    assert (bore.kind, bore.worst_plane, bore.worst_plane_life) == ("bore", "1a", approx(120_000))
    assert bore.life == approx((120 + 200 + 300 + 600) / 4 * 1000)
    assert (bore.ovality, bore.largest_ovality, bore.taper, bore.largest_taper) == approx((0.03, 0.04, 0.05, 0.06))


def test_mileage_counts_from_the_positions_last_replacement(db, old):
    old.event("A", "tyre", "2023-02-20", 205_000, position="left")
    old.event("A", "tyre", "2023-07-20", 220_000, position="right")
    gauged(old, (230_000, 7, "2023-10-28"), position="Left")
    gauged(old, (230_000, 10, "2023-10-28"), position="right")
    result = study(db)
    assert result.life == approx(50_000)
    assert [(part.position, part.remaining) for part in result.parts] == [("Left", 18_500), ("right", approx(33_500))]


def test_the_part_taken_off_and_the_one_fitted_are_told_apart(db, old):
    old.event("A", "tyre", "2023-01-01", 200_000).event("A", "tyre", "2023-10-28", 230_000)
    gauged(old, (230_000, 6, "2023-10-28"), (230_000, 12, "2023-10-28"))
    result = study(db)
    assert result.life == approx(50_000)
    assert [(row.size, row.reason) for row in result.left_out] == [(12, "the part had not run yet")]


def test_a_part_of_unknown_age_is_never_taken_as_new(db, old):
    gauged(old, (210_000, 9, "2023-04-11"))
    with pytest.raises(FleetrelError, match=r"age is not known.*Measure it again"):
        study(db)
    gauged(old, (220_000, 8, "2023-07-20"), (230_000, 7, "2023-10-28"))
    result = study(db)
    (part,) = result.parts
    assert (result.life, part.remaining) == approx((100_000, 50_000 - 6_500))
    assert part.earliest_date < part.expected_date == date(2025, 3, 11) < part.latest_date
    assert analysis.due(db, "A", as_of=TODAY).vehicles[0].wear == (part,)


def test_a_size_that_grows_back_is_a_new_part(db, old):
    gauged(old, (200_000, 5), (210_000, 3), (220_000, 11), (230_000, 9))
    result = study(db)
    assert (result.life, result.parts[0].remaining) == approx((50_000, 35_000 - 6_500))
    assert any("log has no replacement" in warning for warning in result.warnings)


def test_a_replaced_meter_continues_the_parts_mileage(db):
    fleet = Builder(db).readings("A", ("2023-01-01", 0), ("2023-07-20", 20_000), ("2023-07-20", 0, True))
    gauged(fleet.readings("A", (TODAY, 16_500)), (10_000, 9, "2023-10-28"))
    assert study(db).life == approx(100_000)


def test_miles_convert_and_hours_stay_out(db):
    fleet = Builder(db).vehicle("M", "van", "mi").vehicle("H", "digger", "hours")
    gauged(gauged(gauged(fleet, (16_093.44, 10)), (10_000, 10), vehicle="M"), (500, 3), vehicle="H")
    result = study(db)
    assert (result.unit, result.life) == ("km", approx(80_467.2))
    assert "hours are left out" in result.warnings[0]
    assert (study(db, model="van").life, study(db, vehicle="h").life) == approx((50_000, 500 / 0.9))


def test_later_measurements_are_not_seen(db):
    gauged(Builder(db).vehicle("A", original_parts=True), (10_000, 11, "2023-06-01"), (20_000, 7, "2024-02-01"))
    assert study(db).life == approx(100_000)


@pytest.mark.parametrize(
    ("size", "facts", "said"),
    [
        (12.5, {}, "wrong side of nominal"),
        (5, {"limit": 12}, "nominal and its limit are the same"),
        (1, {"limit": 11.5}, "over 10 allowances"),
        (5, {"surface": "wall", "limit": None}, "lacks a nominal or a limit"),
    ],
)
def test_an_impossible_size_is_named_and_left_out(db, size, facts, said):
    gauged(Builder(db), (20_000, size), vehicle="B", **facts)
    with pytest.raises(FleetrelError, match=rf"W1\.1.*{said}"):
        study(db)
    gauged(Builder(db), (20_000, 10))
    result = study(db)
    assert (result.life, [row.record for row in result.left_out]) == (approx(100_000), ["W1.1"])


def test_no_wear_gives_no_life(db):
    gauged(Builder(db), (20_000, 12), (30_000, 12))
    result = study(db)
    assert (result.life, result.limiting_surface, result.parts[0].remaining) == (None, None, None)
    assert "no measurable wear" in result.verdict


def test_an_unmeasured_component_points_to_the_measured_ones(db):
    gauged(Builder(db).component("hose"), (20_000, 10))
    with pytest.raises(FleetrelError, match="These have some: tyre"):
        analysis.wear(db, "hose")
