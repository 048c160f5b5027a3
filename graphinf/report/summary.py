"""The answers that open a report, in plain words. What was observed comes before what was simulated."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphinf.calibration.against_log import LEARNED, MOSTLY_COINCIDENCE, LogEvaluation
from graphinf.calibration.log import FEWEST_ITEMS
from graphinf.report import text
from graphinf.report.findings import Findings, useful_measure
from graphinf.report.observed import LogFindings, Reaches, Trend
from graphinf.report.served import least_served
from graphinf.report.tables import question_of
from graphinf.report.wording import (
    amount,
    capitalized,
    first_names,
    isolated,
    name_of,
    simulated_under,
    told_apart,
)
from graphinf.runtime import as_flag, percent, plural
from graphinf.runtime.wording import in_series

IN_THE_LOG = "Observed in the log"
IN_THE_TIMES = "Observed in the edges' times"
IN_THE_NETWORK = "Observed in the network"
_HARDLY_SPREADS = 1.2
_IN_WORDS = {
    "followers": "the number of followers",
    "past_activity": "past activity",
    LEARNED: "the fitted model",
}
_WHAT_IF = "The simulation says only what would happen if its model were true."


class Claim(NamedTuple):
    basis: str
    sentence: str


class Answer(NamedTuple):
    """`believe` says which of the claims to go by, where they disagree."""

    anchor: str
    question: str
    headline: str
    claims: list[Claim]
    believe: str = ""


def answers(found: Findings) -> Iterator[Answer]:
    simulated = simulated_under(found.model)
    if found.log:
        yield _spreading(found, found.log)
    yield _leader(found, simulated)
    if found.trend:
        yield _rising(found, found.trend)
    yield _measure(found, simulated)
    yield _seeds(found, simulated)
    if found.groups is not None:
        headline, sentence = least_served(found)
        yield Answer("missed", "Whom do the seeds miss?", headline, [Claim(simulated, sentence)])
    if found.containment.blockings:
        yield _stopping(found, simulated)


def _is_mostly_coincidence(found: Findings) -> bool:
    return bool(found.log and found.log.reaches and found.log.reaches.coincidence > MOSTLY_COINCIDENCE)


def _spreading(found: Findings, log: LogFindings) -> Answer:
    fit, believe = log.fit, ""
    if log.reaches:
        headline = "Yes"
        said = f"The log's timing follows the ties. One tie passes an item on about {percent(fit.p)} of the time."
        if fit.outside_share:
            said += (
                f" Of the actions after an item's first, {percent(fit.outside_share)} came from elsewhere."
            )
    else:
        headline, said = "No evidence", "The log's timing follows the ties no better than shuffled times do."
        if fit.evidence:
            headline = "Yes, but the other way"
            said = f"Things seem to spread {fit.flow} the arcs, and this report has them spread {found.graph.flow}."
            said += f" Make it again with {as_flag('flow', fit.flow)}."
        believe = f"Believe the log, and do not act on the simulated answers here alone. {_WHAT_IF}"
    if log.outside:
        said += (
            f" {percent(log.outside)} of the log was left out, since those who acted are not in the network."
        )
    return Answer("log", "Did things spread along these ties?", headline, [Claim(IN_THE_LOG, said)], believe)


def _leader(found: Findings, simulated: str) -> Answer:
    graph, leader = found.graph, int(found.by_spread.best_first[0])
    headline = "No one stands out" if found.rivals > 1 else capitalized(name_of(graph, leader))
    if found.spreads.min() == found.spreads.max():
        headline = "All alike"
    elif found.rivals == 1:
        headline += f" and {name_of(graph, found.by_spread.best_first[1])}"
    claim = Claim(simulated, text.leader(found))
    answer = Answer("who", "Who is most influential?", headline, [claim])
    if not (found.log and (reaches := found.log.reaches)) or not reaches.later.any():
        return answer
    totals = reaches.totals(graph.node_count)
    seen = leader if totals[leader] == totals.max() else int(np.argmax(totals))
    name, equals = name_of(graph, seen), int((totals == totals.max()).sum()) - 1
    rest = f"as many as followed {plural(equals, 'other')}" if equals else "more than followed anyone else's"
    said = (
        f"{plural(int(totals[seen]), 'later action')} followed the {plural(len(reaches.of(seen)), 'action')} "
        f"of {name}, {rest}."
    )
    if _is_mostly_coincidence(found):
        said += f" But about {percent(reaches.coincidence)} of all such following is coincidence."
    answer = answer._replace(claims=[Claim(IN_THE_LOG, said), claim])
    if seen == leader:
        return answer._replace(headline=capitalized(name))
    log_wins, believe = _which_leader(found, reaches, seen, leader)
    return answer._replace(headline=capitalized(name) if log_wins else headline, believe=believe)


def _which_leader(found: Findings, reaches: Reaches, seen: int, leader: int) -> tuple[bool, str]:
    """Return whether to believe the log, and why. A total may show only who acts most often."""
    observed, simulated = name_of(found.graph, seen), name_of(found.graph, leader)
    if _is_mostly_coincidence(found):
        fitted = ", whose fit allows for coincidence" if found.model_is_fitted else ""
        return (
            False,
            f"Believe the simulation{fitted}: {observed} may only act early on what is popular anyway.",
        )
    if (count := len(reaches.of(leader))) < FEWEST_ITEMS:
        acted = f"has only {plural(count, 'action')}" if count else "never acts"
        return True, f"Believe the log. In it, {simulated} {acted}, so nothing bears the simulation out."
    each, against = told_apart(float(reaches.of(seen).mean()), float(reaches.of(leader).mean()))
    figures = f"an action by {observed} led to {each} more, and one by {simulated} to {against}"
    if reaches.goes_further(seen, leader):
        return True, f"Believe the log: {figures}, which is beyond chance."
    return False, (
        f"To start something, believe the simulation. The log does not contradict it: {figures}, which gives "
        f"{observed} no clear lead."
    )


def _rising(found: Findings, trend: Trend) -> Answer:
    names = first_names(found.graph, trend.changes.risers["node"].tolist())
    if more := len(trend.changes.risers) - len(names):
        names.append(f"{more:,} more")
    headline = capitalized(in_series(names)) or "Nobody"
    return Answer(
        "rising", "Who is rising?", headline, [Claim(IN_THE_TIMES, text.rising(found.graph, trend))]
    )


def _measure(found: Findings, simulated: str) -> Answer:
    evaluation, question = found.evaluation, "Which measure should I rank by?"
    said = "No measure ranks the nodes much better than chance, or all of them spread alike."
    if best := useful_measure(evaluation):
        lead = "clear of the noise" if evaluation.clear else "with no clear lead over the next"
        said = f"{isolated(best)} ranks the nodes most as the simulation does, {lead}."
        if len(evaluation.table) == 1:
            said = f"{isolated(best)} is the only measure that was tried."
        said += f" It asks: {question_of(found, best)}"
    answer = Answer("trust", question, isolated(best) if best else "None", [Claim(simulated, said)])
    if not found.log:
        return answer
    judged = found.log.evaluation
    if judged is None or judged.best is None:
        why = "Too little spreads in the log" if found.log.reaches else "The log shows no spreading this way"
        seen = Claim(IN_THE_LOG, f"{why} to judge the measures by.")
        return answer._replace(headline="None is proven", claims=[seen, *answer.claims])
    choice = judged.best if judged.clear else judged.baseline
    name = _IN_WORDS.get(choice, isolated(choice))
    said = f"No measure clearly foresees later reach better than {name} does."
    if judged.clear:
        said = f"{capitalized(name)} foresees later reach better than followers or past activity do."
        if _is_mostly_coincidence(found):
            said += " But most of that reach is coincidence."
    claims = [Claim(IN_THE_LOG, said), *answer.claims]
    return Answer("log", question, capitalized(name), claims, _which_measure(found, judged, choice))


def _which_measure(found: Findings, judged: LogEvaluation, choice: str) -> str:
    best = useful_measure(found.evaluation)
    if best is None or np.array_equal(found.evaluation.scores[best], judged.scores[choice]):
        return ""
    if judged.clear and _is_mostly_coincidence(found):
        return (
            "To foresee who will be followed, believe the log. To find who causes that, believe the simulation, "
            f"and rank by {isolated(best)}."
        )
    row, fares = judged.table.set_index("measure").reindex([best]).iloc[0], "is not shown to be the best"
    if row["lead_high"] < 0:
        fares = f"loses to {_IN_WORDS[judged.baseline]}"
    elif row["lead_low"] <= 0:
        fares = f"has no clear lead over {_IN_WORDS[judged.baseline]}"
    return f"Believe the log, in which {isolated(best)} {fares}. {_WHAT_IF}"


def _seeds(found: Findings, simulated: str) -> Answer:
    chosen, graph = found.selections[0], found.graph
    first = in_series(first_names(graph, chosen.seeds))
    headline = f"{plural(len(chosen.seeds), 'seed reaches', 'seeds reach')} {amount(chosen.spread)}"
    said = f"That is {percent(chosen.spread / graph.node_count)} of the network. Start with {first}."
    return Answer("seed", "Whom should I seed?", headline, [Claim(simulated, said)])


def _stopping(found: Findings, simulated: str) -> Answer:
    best = found.containment.blockings[0]
    if best.before < _HARDLY_SPREADS:
        headline = "There is little to stop"
        said = (
            f"An outbreak from a random node reaches only {amount(best.before)} on average, itself included."
        )
    else:
        headline = f"Block {plural(len(best.blocked), 'node')}"
        before, after = told_apart(best.before, best.after)
        first = in_series(first_names(found.graph, best.blocked))
        said = (
            f"An outbreak from a random node then reaches {after}, in place of {before}. Start with {first}."
        )
    return Answer("stop", "How would I stop it?", headline, [Claim(simulated, said)])
