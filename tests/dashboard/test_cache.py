import threading
from concurrent.futures import ThreadPoolExecutor

from fleetrel_dashboard.cache import Cache, Memo
from tests.dashboard.sites import PAGES, Visitor


def test_a_page_already_seen_works_nothing_out_again(fleet, monkeypatch):
    visitor, missed, recall = Visitor(fleet), [], Memo._recall
    for page in PAGES:
        visitor.open(page)
    monkeypatch.setattr(Memo, "_recall", lambda memo, key: recall(memo, key) or missed.append(key[0].__name__))
    for page in PAGES:
        visitor.open(page)
    assert not missed
    visitor.set("Model", "Van")
    assert "check" in missed


def test_every_kind_of_write_gives_a_new_state(fleet, cli):
    cache = Cache(fleet)
    for words in ("log V3 bulb", "component edit bulb --failure-cost 90", "vehicle retire V4"):
        before = cache.state()
        cli("status")
        assert cache.state() is before
        cli(words)
        assert cache.state() is not before, words


def test_the_least_recently_used_result_goes_first():
    memo, calls = Memo(2), []
    for number in (1, 2, 1, 3, 1, 2):
        memo.call(calls.append, number)
    assert calls == [1, 2, 3, 2]


def test_slow_work_is_done_once_and_holds_up_nobody_else():
    memo, calls, begun, finish = Memo(5), [], threading.Event(), threading.Event()

    def slow():
        calls.append(1)
        begun.set()
        return finish.wait(30)

    with ThreadPoolExecutor(2) as pool:
        both = [pool.submit(memo.call, slow) for _ in range(2)]
        begun.wait(30)
        assert memo.call(abs, -3) == 3
        finish.set()
    assert [one.result() for one in both] == [True, True]
    assert calls == [1]
