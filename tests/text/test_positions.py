import pytest

from fleetrel.records.names import position_key


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("front-left", "LF|FL|L/F|Left Front|front_left|N/S/F|near side front|L/H front|передний левый|Пер. лев."),
        ("rear-right", "RR|O/S rear|offside rear|right back|заднее правое"),
        ("rear-left-outer", "LRO|outer left rear"),
        ("left", "L|LH|L.H.|left hand side|слева"),
        ("front", "FRT|front axle|передние"),
    ],
)
def test_all_spellings_of_a_position_are_one(name, spellings):
    assert {position_key(spelling) for spelling in [name, *spellings.split("|")]} == {name}


@pytest.mark.parametrize("position", ["", "1", "a", "l2", "axle-2-left", "front-rear", "spare", "wheel"])
def test_other_positions_stay_as_they_are(position):
    assert position_key(position.upper().replace("-", " ")) == position
