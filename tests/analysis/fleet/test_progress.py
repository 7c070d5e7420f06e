import pytest

from fleetrel import analysis
from fleetrel.analysis.fleet.fleet import load_fleet
from fleetrel.analysis.fleet.progress import Stage, watched
from fleetrel.output.plain import to_json
from tests.synthetic import workshop_database


def test_a_backtest_counts_its_dates_and_within_each_its_components(tmp_path):
    fleet, told = load_fleet(workshop_database(tmp_path)), []
    with watched(told.append):
        analysis.backtest(fleet, origins=2)
    size = len(fleet.snapshot.components)
    assert [stages for stages in told if len(stages) == 1] == [(Stage("Past dates", done, 2),) for done in range(3)]
    assert [(dates.done, parts.done) for dates, *inner in told for parts in inner if "forecast" in parts.what] == [
        (date, part) for date in range(2) for part in range(size + 1)
    ]
    told.clear()
    analysis.forecast(fleet)
    assert not told


def test_work_that_was_stopped_halfway_leaves_nothing_wrong_behind(tmp_path):
    def stop(stages):
        if stages[0].done == 2:
            raise KeyboardInterrupt

    database = workshop_database(tmp_path)
    fleet = load_fleet(database)
    with pytest.raises(KeyboardInterrupt), watched(stop):
        analysis.forecast(fleet)
    assert to_json(analysis.forecast(fleet)) == to_json(analysis.forecast(database))
