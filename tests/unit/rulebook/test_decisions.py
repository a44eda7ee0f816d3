"""durable-rules against a plain evaluator."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import Decider, Rule, check_fact
from gearwarden.rulebook.pack import WARRANTY_FACTS
from tests.support.sizing import shipped

FACTS = st.sampled_from("abcdefgh")
RULES = st.builds(
    Rule, FACTS, st.lists(FACTS, max_size=4).map(tuple), st.lists(FACTS, max_size=3).map(tuple)
).filter(lambda rule: rule.all_of or rule.any_of)


def plainly(rules, facts):
    known = set(facts)
    while True:
        follows = {
            rule.then
            for rule in rules
            if known >= set(rule.all_of) and (not rule.any_of or known & set(rule.any_of))
        }
        if follows <= known:
            return known
        known |= follows


@settings(max_examples=100)
@given(st.lists(RULES, min_size=1, max_size=10), st.lists(st.sets(FACTS), min_size=1, max_size=6))
def test_the_engine_agrees_on_any_rules_and_carries_nothing_over(rules, rounds):
    decider = Decider(tuple(rules))
    for facts in rounds:
        assert decider.decide(facts) == plainly(rules, facts)


@settings(max_examples=60)
@given(st.randoms(use_true_random=True), st.sampled_from([0.02, 0.1, 0.6]))
def test_the_engine_agrees_on_the_shipped_packs(random, share):
    for pack in shipped().packs.values():
        facts = {random.choice(WARRANTY_FACTS)} | {
            check_fact(name, random.choice(list(Status)))
            for name in pack.checks
            if random.random() < share
        }
        assert pack.decider.decide(facts) == plainly(pack.decider.rules, facts)


def test_threads_do_not_mix_their_facts():
    rules = tuple(Rule(a + b, (a, b)) for a, b in combinations("abcdefgh", 2))
    asked = [set(facts) for size in (2, 3, 4) for facts in combinations("abcdefgh", size)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(Decider(rules).decide, asked))
    assert found == [plainly(rules, facts) for facts in asked]
