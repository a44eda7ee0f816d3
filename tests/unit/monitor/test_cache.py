from gearwarden.monitor.cache import IDLE_S, Held, LedgerCache


def held(since_s):
    return Held(None, {"notes": b"{}", "archive": b"{}"}, since_s)


def kept(cache):
    return [axis_id for axis_id in "abcd" if cache.peek(axis_id)]


def test_a_full_cache_keeps_its_busy_ledgers_and_gives_up_idle_ones():
    cache = LedgerCache(2 * held(0).size_bytes)
    for since_s, axis_id in enumerate("abc"):
        cache.keep(axis_id, held(since_s))
    assert kept(cache) == ["a", "b"]
    cache.keep("d", held(IDLE_S + 0.5))
    assert kept(cache) == ["b", "d"]


def test_taking_a_ledger_out_makes_room():
    cache = LedgerCache(held(0).size_bytes)
    cache.keep("a", first := held(0))
    assert cache.take("a") is first
    cache.keep("b", held(1))
    assert kept(cache) == ["b"]
