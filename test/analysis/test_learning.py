"""The posterior against closed forms, and what `learn` makes of it."""
import dataclasses
import math
import statistics

import pytest

from botohe_planner import Arc, load_mission, Mission, Node, save_mission
from botohe_planner.analysis.inference import Inference
from botohe_planner.analysis.learning import learn, on_map
from botohe_planner.analysis.posterior import (
    mean_without_losses,
    Observations,
    posterior,
    Prior,
    Suspicion,
)
from botohe_planner.model.evidence import LossEvidence, TripEvidence
from support.checks import refusal
from support.missions import nasty, NASTY_NAMES, square, two_way

AB, BA, BC, CD = ('a', 'b'), ('b', 'a'), ('b', 'c'), ('c', 'd')
PLAIN = Prior(doubt=1, guess_weight=10, symmetry=0, sharing=0)


def beta_moment(survival, weight, crossed, lost=0):
    """E[s^crossed (1 - s)^lost] of a Beta distribution."""
    def log_beta(one, other):
        return math.lgamma(one) + math.lgamma(other) - math.lgamma(one + other)

    alpha, beta = weight * survival, weight * (1 - survival)
    return math.exp(log_beta(alpha + crossed, beta + lost) - log_beta(alpha, beta))


def moment(survival, crossed, lost=0):
    """The same of the default prior."""
    prior = Prior()
    return (prior.doubt * beta_moment(survival, prior.guess_weight, crossed, lost)
            + (1 - prior.doubt) * beta_moment(survival, prior.sound_weight, crossed, lost))


def seen(crossed, lost=0):
    return Observations(crossed, [Suspicion()] * lost)


def trip(*crossed, lost=(), run='m1', factor=1.0, records=1, spared=1.0):
    return TripEvidence(run, 'robot_1', factor, records, (crossed,) * bool(crossed),
                        (LossEvidence(tuple(lost), spared),) * bool(lost))


def line(survival=0.99):
    names = 'abcde'
    return Mission([Node(name, 1, (10.0 * x, 0, 0)) for x, name in enumerate(names)],
                   two_way(*((*pair, survival) for pair in zip(names, names[1:]))), 'a')


def survivals(mission):
    return {step: arc.survival for step, arc in mission.arc.items()}


@pytest.mark.parametrize('survival', [0.2, 0.9, 0.999])
@pytest.mark.parametrize(('crossed', 'lost'), [(0, 0), (0, 1), (7, 0), (3, 2), (300, 40)])
def test_one_arc_has_the_posterior_of_a_beta_and_of_a_mixture(survival, crossed, lost):
    assert posterior(PLAIN, survival, seen(crossed, lost)).mean() == pytest.approx(
        (10 * survival + crossed) / (10 + crossed + lost), abs=1e-6)
    belief = posterior(Prior(), survival, seen(crossed, lost))
    evidence = moment(survival, crossed, lost)
    assert belief.mean() == pytest.approx(moment(survival, crossed + 1, lost) / evidence, abs=1e-6)
    assert belief.log_evidence == pytest.approx(math.log(evidence), abs=1e-5)


def test_the_percentiles_are_those_of_a_beta():
    belief = posterior(PLAIN, 0.9, seen(5))  # Beta(14, 1), whose distribution is s^14
    for share in 0.05, 0.5, 0.95:
        assert belief.quantile(share) == pytest.approx(share ** (1 / 14), abs=5e-4)


@pytest.mark.parametrize('factor', [0.3, 1, 4])
def test_a_risk_factor_is_the_power_of_the_survival(factor):
    trips = [trip('a', 'b', factor=factor), trip(lost=[AB], factor=factor, run='m2')]
    expected = ((moment(0.9, factor + 1) - moment(0.9, 2 * factor + 1))
                / (moment(0.9, factor) - moment(0.9, 2 * factor)))
    assert Inference({AB: 0.9}, trips, Prior()).mean(AB) == pytest.approx(expected, abs=1e-6)


def test_a_robot_that_nothing_harms_shows_nothing():
    assert not learn(line(), [trip('a', 'b', lost=[BC], factor=0)]).changes


def test_the_way_back_is_tied_or_independent():
    tie = Prior().symmetry

    def chance(more):
        return (tie * moment(0.9, 7 + more, 3)
                + (1 - tie) * moment(0.9, 2 + more, 1) * moment(0.9, 5, 2))

    assert posterior(Prior(), 0.9, seen(2, 1), (0.9, seen(5, 2))).mean() == pytest.approx(
        chance(1) / chance(0), abs=1e-6)
    assert mean_without_losses(Prior(), 0.9, 3, (0.7, 5)) == pytest.approx(
        posterior(Prior(), 0.9, seen(3), (0.7, seen(5))).mean(), abs=1e-6)


def test_a_loss_out_of_contact_is_spread_as_bayes_rule_has_it():
    odds = {AB: 0.95, BC: 0.8, CD: 0.99}
    trips = [trip(lost=odds, spared=0.9), trip('a', 'b', run='m2')]
    found = Inference(odds, trips, Prior(sharing=0))
    means = {step: moment(odds[step], 1 + (step == AB)) / moment(odds[step], step == AB)
             for step in odds}
    through = 0.9 * math.prod(means.values())
    for step, mean in means.items():
        square_mean = moment(odds[step], 2 + (step == AB)) / moment(odds[step], step == AB)
        assert found.mean(step) == pytest.approx(
            (mean - through / mean * square_mean) / (1 - through), abs=1e-6)
    blame = found.losses()
    assert blame[BC] > blame[AB] > blame[CD] > 0
    assert sum(blame.values()) == pytest.approx(math.log(through / 0.9) / math.log(through))


def test_a_loss_there_or_back_counts_once():
    found = Inference({AB: 0.9, BA: 0.9}, [trip(lost=[AB, BA])], Prior(symmetry=1, sharing=0))
    assert found.mean(AB) == pytest.approx(
        (0.9 - moment(0.9, 3)) / (1 - moment(0.9, 2)), abs=1e-6)


def test_two_losses_out_of_contact_point_at_the_arc_that_they_share():
    trips = [trip(lost=[AB, BC]), trip(lost=[BC, CD], run='m2')]
    found = Inference(dict.fromkeys((AB, BC, CD), 0.9), trips, Prior(sharing=0))

    def chance(more):  # E[s^more (1 - 0.9 s)^2]
        return moment(0.9, more) - 1.8 * moment(0.9, more + 1) + 0.81 * moment(0.9, more + 2)

    assert found.mean(BC) == pytest.approx(chance(1) / chance(0), abs=1e-6)
    assert found.mean(BC) < found.mean(AB) == pytest.approx(found.mean(CD))


@pytest.mark.parametrize('survival', [0.99, 0.9999, 1.0])
def test_one_loss_on_a_safe_arc_matters_and_its_neighbours_share_a_little(survival):
    after = survivals(learn(line(survival), [trip(lost=[BC])]).mission)
    drops = {step: survival - after[step] for step in after}
    assert 0.07 < drops[BC] < 0.12
    assert drops[BC] > drops['c', 'b'] > 4 * drops[CD] > 0 == drops['d', 'e']


def test_crossings_only_ever_raise_a_survival():
    assert survivals(learn(line(1.0), [trip(*'abcde')]).mission) == survivals(line(1.0))
    assert all(change.after > 0.99 for change in learn(line(), [trip(*'abc')]).changes)


@pytest.mark.parametrize('name', ['learned.yaml', 'learned.json'])
def test_learning_in_steps_through_a_file_is_learning_at_once(tmp_path, name):
    hub, *rim = NASTY_NAMES
    first = trip(hub, rim[2], hub, lost=[(hub, rim[3]), (rim[3], hub)], spared=0.9)
    second = trip(*(node for end in rim for node in (hub, end)), run='m2', factor=2)
    save_mission(learn(nasty(), [first]).mission, tmp_path / name)
    lesson = learn(load_mission(tmp_path / name), [second, first, second])
    assert lesson.mission == learn(nasty(), [second, first]).mission != nasty()
    assert not learn(lesson.mission, [first, second]).changes


def test_a_longer_account_of_a_trip_replaces_the_shorter():
    early, late = trip('a', 'b', lost=[BC], records=5), trip(*'abcd', records=9)
    whole = learn(line(), [late]).mission
    assert learn(learn(line(), [early]).mission, [late]).mission == whole
    assert learn(whole, [early]).mission == whole


def test_an_arc_that_is_edited_afterwards_begins_afresh():
    learned = learn(line(), [lost := trip(lost=[BC])]).mission
    mended = learned.replace(arcs=[dataclasses.replace(arc, survival=0.995) if step == BC else arc
                                   for step, arc in learned.arc.items()])
    lesson = learn(mended, [lost])
    assert (lesson.edited, survivals(lesson.mission)) == ((BC,), survivals(line()) | {BC: 0.995})


def test_evidence_changes_no_plan_id():
    learned = learn(line(), [trip(lost=[BC])]).mission
    assert learned.evidence
    assert learned.digest == learned.replace(evidence=None).digest


def test_exploring_draws_from_the_posterior_and_is_undone_by_learning_again():
    trips = [trip('a', 'b', lost=[BC]), trip(lost=[BC], run='m2')]
    means = learn(line(0.9), trips).mission
    draws = [learn(line(0.9), trips, explore=seed).mission for seed in range(100)]
    for step in BC, ('d', 'e'):
        drawn = [each.arc[step].survival for each in draws]
        error = statistics.stdev(drawn) / math.sqrt(len(drawn))
        assert error > 0.002
        assert statistics.mean(drawn) == pytest.approx(means.arc[step].survival, abs=3 * error)
    assert learn(line(0.9), trips, explore=7).mission == draws[7] != draws[8]
    assert learn(draws[7], []).mission == means


def test_another_map_counts_where_names_and_places_match():
    flown = line(0.9)
    moved = flown.replace(
        nodes=[*flown.nodes[:3], Node('d', 1, (30, 50, 0))],
        arcs=[arc for arc in flown.arcs if 'e' not in (arc.source, arc.target)])
    kept = on_map(moved, trip(*'edcba', lost=[AB, BC, CD]), flown)
    assert (kept.crossed, kept.losses) == ((('c', 'b', 'a'),), (LossEvidence((AB, BC), 0.9),))
    assert on_map(square(), trip(*'abcde'), flown).crossed == ()


def test_no_arc_becomes_impassable():
    mission = Mission([Node('a'), Node('b', 1)], [Arc(*AB, 1e-9), Arc(*BA, 0.5)], 'a')
    losses = [trip(lost=[BA], run=f'm{number}') for number in range(50)]
    for seed in None, 1:
        assert 0 < learn(mission, losses, explore=seed).mission.arc[BA].survival < 0.1


@pytest.mark.parametrize(('old', 'new', 'words'), [
    ('prior: 0.99', 'prior: 7', 'prior is 7, which is out of range'),
    ('[[b, c]]', '[b]', "arcs has 'b', which is not two nodes"),
    ('risk_factor: 1.0, ', '', 'risk_factor is missing')])
def test_damaged_evidence_is_refused_with_its_line(tmp_path, old, new, words):
    save_mission(learn(line(), [trip(lost=[BC])]).mission, path := tmp_path / 'map.yaml')
    text = path.read_text()
    path.write_text(text.replace(old, new, 1))
    message = refusal(load_mission, path)
    assert words in message
    assert f'{text[:text.index(old)].count(chr(10)) + 1}' in message
