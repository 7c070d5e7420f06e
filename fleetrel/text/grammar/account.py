"""Joins a text's clauses into one account: headings, verbs that carry down a list, and remarks on what went before."""

from typing import NamedTuple

from fleetrel.text import verbs
from fleetrel.text.grammar.mentions import Clause, PartMention, Step
from fleetrel.text.tokens import COLON, COMMA, DASH, STOP

_HEADING_VERBS = ("replace", "new", "change", "fit", "inspect", "report", "top-up", "adjust", "clean", "lubricate")
_UNCARRIED = ("repair", "fix", "service", "swap")  # `repair brakes, pads, discs` lists what the repair took
_LONGEST_LIST = 30
_BETWEEN_PASSAGES = (STOP, COMMA)


Passage = tuple[Step, ...]


class Carried(NamedTuple):
    """What earlier clauses leave in force."""

    heading_verb: str = ""
    heading_mood: str = ""
    verb: str = ""
    mood: str = ""


def passages(clauses: Passage) -> list[Passage]:
    """A text in stretches such as `pads worn - changed`, none of which changes what an earlier one said of its parts.

    Each needs only what is `Carried` into it. So a log's many texts share few accounts, and each is worked out once.
    """
    stretches: list[Passage] = []
    end = len(clauses)
    for place in range(end - 1, 0, -1):
        clause = clauses[place].clause
        if clause.closes_list:
            return [clauses]
        # One that names no part may start a stretch only if neither it nor what follows it remarks on earlier parts.
        starts = clause.mentions or (place + 1 == end and not clause.is_remark)
        if starts and clauses[place - 1].after in _BETWEEN_PASSAGES:
            stretches.append(clauses[place:end])
            end = place
    stretches.append(clauses[:end])
    stretches.reverse()
    return stretches


class Account:
    """Takes clauses in their order. `mentions` then says all that the text does about each part."""

    def __init__(self, carried: Carried) -> None:
        self.mentions: list[PartMention] = []
        self.other_work = False
        self._latest = 0  # where the mentions of the last clause that named things begin
        self._line_start = 0
        self._list_start = 0  # where the present run of clauses between commas begins
        self._heading_verb, self._heading_mood, self._verb, self._mood = carried

    def carried(self, after: str) -> Carried:
        """What is in force beyond the last separator."""
        if after == STOP:
            return Carried(self._heading_verb, self._heading_mood)
        return Carried(self._heading_verb, self._heading_mood, self._verb, self._mood)

    def add(self, clause: Clause, before: str, after: str) -> None:
        """`before` and `after` are the separators around the clause."""
        self.other_work = self.other_work or clause.other_work
        if before == STOP:
            self._verb = self._mood = ""
            self._line_start = len(self.mentions)
        if before == DASH and self._verb in verbs.FITTING:
            self._verb = ""  # what follows a dash is a remark, or the place
        if before != COMMA:
            self._list_start = len(self.mentions)
        if clause.resets:
            self._heading_verb = self._heading_mood = self._verb = self._mood = ""
        if clause.names_things:
            self._add_things(clause, before, after)
        elif after == COLON or not self._remark(clause, before):
            self._head(clause, after)
            self.other_work = self.other_work or (clause.verb not in ("", "report") and not self._heading_verb)

    def _add_things(self, clause: Clause, before: str, after: str) -> None:
        if before in (COLON, DASH):
            self._take_as_topic(clause, before)
        if clause.closes_list and clause.mentions:
            self._apply(self._list_start, clause.mentions[-1].verb, bare_too=True)
        if clause.mentions or clause.verb or self._latest < self._line_start:
            self._latest = len(self.mentions)
        carried_verb, carried_mood = self._verb or self._heading_verb, self._mood or self._heading_mood
        for mention in clause.mentions:
            if carried_mood and not mention.past and not mention.mood:
                mention = mention._replace(mood=carried_mood)
            if carried_verb and not mention.verb and self._reaches(carried_verb, mention):
                mention = mention._replace(verb=carried_verb, carried=True)
            self.mentions.append(mention)
        if after == COLON and not clause.mentions:
            self._heading_verb = self._heading_mood = ""
        if clause.verb or any(mention.verb for mention in clause.mentions):
            carries = clause.verb not in _UNCARRIED and not verbs.is_noun(clause.verb_text)
            self._verb = clause.verb if carries else ""
            if self._heading_verb not in verbs.FITTING and clause.verb in verbs.FITTING:
                self._heading_verb = ""
        if clause.mood or verbs.is_past(clause.verb_text):
            self._mood = clause.mood

    def _reaches(self, verb: str, mention: PartMention) -> bool:
        if verb in verbs.FITTING:
            # `replace pads, tyre worn` is a complaint about the tyre, but a heading holds for its whole list.
            return not (mention.fault or mention.measured) or not self._verb
        return mention.quantity is None and not mention.implied and verbs.suits(verb, mention.part)

    def _take_as_topic(self, clause: Clause, before: str) -> None:
        """In `Battery: cleaned terminals` the battery is only the topic."""
        if len(self.mentions) - self._latest != 1:
            return
        topic = self.mentions[-1]
        has_verb = clause.verb or any(mention.verb for mention in clause.mentions)
        related = all(mention.part.system == topic.part.system for mention in clause.mentions)
        if (
            has_verb
            and not topic.verb
            and not topic.quantity
            and (before == COLON or (related and not topic.part.routine))
        ):
            self.mentions[-1] = topic._replace(verb="report")

    def _remark(self, clause: Clause, before: str) -> bool:
        """Apply a clause that names nothing to the parts before it, and say whether its verb was used so."""
        close = before in (DASH, COLON)
        adds_figures = before != STOP and (clause.quantity or clause.measured or clause.positions)
        used = False
        start = max(self._latest, len(self.mentions) - _LONGEST_LIST)
        for place in range(start, len(self.mentions)):
            mention = self.mentions[place]
            done = mention.past and mention.verb in verbs.FITTING
            if clause.fault and (before != STOP or mention.verb):
                mention = mention._replace(fault=clause.fault)
            if clause.mood and not done and not clause.reminder and (before != STOP or clause.mood == "decline"):
                mention, used = mention._replace(mood=clause.mood), True
            if clause.resets and before == DASH and mention.mood == "advise":  # `needs tyres - done`
                mention = mention._replace(mood="")
            if adds_figures and place == len(self.mentions) - 1:
                count = None if mention.part.fluid else mention.quantity or clause.quantity
                measured = mention.measured or clause.measured
                where = mention.positions or clause.positions
                mention = mention._replace(positions=where, quantity=count, measured=measured)
            self.mentions[place] = mention
        if clause.verb and not clause.mood:
            past = verbs.is_past(clause.verb_text)
            if close or past or clause.verb in verbs.FITTING or before == COMMA:
                used = self._apply(start, clause.verb, bare_too=close or (past and before == COMMA), past=past)
        return used

    def _apply(self, start: int, verb: str, bare_too: bool, past: bool = False) -> bool:
        used = False
        for place in range(max(start, len(self.mentions) - _LONGEST_LIST), len(self.mentions)):
            mention = self.mentions[place]
            if verb in verbs.FITTING:
                mood = "" if past else mention.mood
                self.mentions[place] = mention._replace(verb=verbs.stronger(mention.verb, verb), mood=mood, past=past)
                used = True
            elif verbs.suits(verb, mention.part) and (
                mention.verb or mention.fault or (bare_too and not mention.quantity)
            ):
                self.mentions[place] = mention._replace(verb=verbs.stronger(mention.verb, verb))
                used = True
        return used

    def _head(self, clause: Clause, after: str) -> None:
        """A verb or a mood by itself stands over what follows."""
        if after == COLON and not (clause.positions or clause.quantity):
            self._heading_verb = self._heading_mood = self._verb = self._mood = ""
        verb = clause.verb if clause.verb in _HEADING_VERBS else ""
        firm = after == COLON or verb in verbs.FITTING or (verbs.is_past(clause.verb_text) and not self.mentions)
        if verb and (firm or (after == DASH and not self.mentions and not verbs.is_noun(clause.verb_text))):
            self._heading_verb = verb
        elif after == DASH and not verbs.is_noun(clause.verb_text) and clause.verb not in _UNCARRIED:
            self._verb = clause.verb
        if clause.mood and not clause.reminder:
            if after == COLON or (after == STOP and len(self.mentions) == self._line_start and clause.is_heading):
                self._heading_mood = clause.mood
            elif after == DASH:
                self._mood = clause.mood
