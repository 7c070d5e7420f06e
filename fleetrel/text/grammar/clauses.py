"""Works out which verb, fault and mood of a clause goes with which of its things."""

from fleetrel.text import verbs
from fleetrel.text.grammar.ambiguous import disambiguated
from fleetrel.text.grammar.ellipsis import completed
from fleetrel.text.grammar.mentions import UNSETTLED, Clause, PartMention
from fleetrel.text.grammar.nouns import grouped, positions
from fleetrel.text.grammar.things import Nouns, Thing, phrase_to_teach
from fleetrel.text.results import KnownPart
from fleetrel.text.subparts import sub_part
from fleetrel.text.terms import Term
from fleetrel.text.tokens import is_russian, size_in_words
from fleetrel.text.vocabulary import AXLES, Vocabulary

_MOODS = {"advice": "advise", "refusal": "decline"}
_FAULTS = ("fault", "symptom")
_WORKINGS = ("top-up", "report", "adjust", "rotate")  # `not charging` is a fault, and no work declined
_WHERE = ("in", "into", "near", "under", "behind", "around", "between")
_LOOK_AHEAD = 8
_MOST_RECEIVERS = 30
_PROSE = 4  # with this many unknown words and no verb, a clause is no list of parts


def parsed(terms: list[Term], vocabulary: Vocabulary) -> Clause:
    terms = completed(disambiguated(terms, vocabulary), vocabulary)
    return _Parser(terms, grouped(terms, vocabulary), vocabulary).clause()


class _Parser:
    """One pass from left to right."""

    def __init__(self, terms: list[Term], nouns: Nouns, vocabulary: Vocabulary) -> None:
        self.terms, self.nouns, self.vocabulary = terms, nouns, vocabulary
        self.elements = nouns.elements
        self.things: list[Thing] = []
        self.group: list[Thing] = []  # the latest things that share a verb, or have none yet
        self.group_closed = False  # their verb came after them
        self.verb = self.verb_text = self.mood = self.fault = ""  # in force for the things to come
        self.after_thing = False  # no `and` has come since the last thing
        self.in_place = self.negated = self.resets = self.closes_list = self.other_work = False
        self.reminder = self.after_comma = self.after_and = False
        self.fault_leads = False  # a fault was named before the last thing
        self.lists_fluids = False  # the last thing named the place of a fluid
        self.has_number = any(term.role in ("code", "number") for term in terms)

    def clause(self) -> Clause:
        for place, element in enumerate(self.elements):
            if isinstance(element, Thing):
                self._thing(element, place)
            else:
                self._term(element, place)
        if self.fault and self.group:
            self.group[-1].fault = self.fault
        nouns = self.nouns
        unknown = nouns.unknown + [phrase_to_teach(thing.unknown) for thing in self.things if thing.unknown]
        if self.verb in verbs.FITTING and not self.things:
            unknown += [term.text for term in self.terms if term.role == "code" and term.text[0].isalpha()][:1]
        mentions = self._mentions()
        remarks = (self.verb, self.mood, self.fault, nouns.places, nouns.quantity, nouns.measured)
        return Clause(
            mentions=mentions,
            unknown=tuple(unknown),
            leak=next((term.meaning.value for term in self.terms if term.role == "fault" and term.meaning.value), ""),
            other_work=self.other_work,
            names_things=bool(self.things),
            verb=self.verb,
            verb_text=self.verb_text,
            mood=self.mood,
            fault=self.fault,
            positions=positions(nouns.places),
            quantity=nouns.quantity,
            measured=nouns.measured,
            resets=self.resets,
            reminder=self.reminder,
            is_heading=len(self.terms) <= 2,
            closes_list=self.closes_list,
            is_remark=not self.things and any(remarks),
            has_own_verbs=bool(mentions) and all(mention.verb for mention in mentions),
        )

    def _role_after(self, place: int, skipping: tuple[str, ...] = ()) -> str:
        for element in self.elements[place + 1 : place + _LOOK_AHEAD]:
            if element.role not in skipping:
                return element.role
        return ""

    def _role_before(self, place: int) -> str:
        return self.elements[place - 1].role if place else ""

    def _key_before(self, place: int) -> str:
        before = self.elements[place - 1] if place else None
        return before.key if isinstance(before, Term) else ""

    def _thing(self, thing: Thing, place: int) -> None:
        self.other_work = self.other_work or thing.term.role == "work"
        owner = self.group[-1] if self.group else None
        if self.after_thing and owner and owner.parts and thing.weak and is_russian(thing.term.key):
            self.in_place = True  # a genitive: `ремень грм рядного двигателя`
        if self.lists_fluids and not self.in_place:
            self.lists_fluids = self._take_as_fluid(thing, "oil")  # `oil in engine and gearbox`
        if self.in_place and owner and (owner.parts or owner.term.role in ("head", "aspect") or owner.verb):
            self._locate(owner, thing)
        else:
            if self.group_closed:
                self.group, self.group_closed = [], False
            if self._verb_reaches(thing):
                thing.verb, thing.past = self.verb, verbs.is_past(self.verb_text)
            thing.mood = "decline" if self.negated else self.mood
            thing.fault = thing.fault or self.fault
            if self.group and self.group[-1].fault and not thing.verb and (self.in_place or self.after_thing):
                thing.fault = thing.fault or "symptom"  # `hydraulic leak at brake hose`
            if self._key_before(place) in _WHERE and not thing.verb:
                thing.fault = thing.fault or "symptom"  # `air in tyres`
            if self.after_thing and self.group and thing.term.role == "unknown":
                thing.may_be_make = bool(self.group[-1].parts)
                self.group[-1].unknown_verb |= verbs.looks_like_verb(thing.unknown[0])
            if self.fault_leads and not thing.verb and not thing.quantity and self._key_before(place) in ("and", "&"):
                thing.fault = thing.fault or "symptom"  # `bad starter and alternator`
            self.fault_leads = bool(self.fault)
            self.lists_fluids = self.lists_fluids or thing.term.key.startswith("масл в ")
            self.group = [*self.group[-_MOST_RECEIVERS:], thing]
        self.things.append(thing)
        self.after_thing, self.in_place, self.negated, self.fault = True, False, False, ""

    def _take_as_fluid(self, thing: Thing, word: str) -> bool:
        """Make a gearbox its oil, if its name and `word` together name a fluid."""
        key = f"масл в {thing.term.key}" if word == "oil" and is_russian(thing.term.key) else f"{thing.term.key} {word}"
        meaning = self.vocabulary.part(key)
        if not (thing.parts and meaning and meaning.parts[0].fluid):
            return False
        thing.term, thing.parts = Term("part", meaning, key, thing.term.text), meaning.parts
        return True

    def _verb_reaches(self, thing: Thing) -> bool:
        """Nobody rotates the filter in `rotate tyres and air filter`, nor checks those in `check brakes, 2 tyres`."""
        if not (self.group and thing.parts):
            return True
        if self.after_comma and thing.quantity and self.verb not in verbs.FITTING:
            return False
        return verbs.suits(self.verb, thing.parts[0])

    def _locate(self, owner: Thing, place: Thing) -> None:
        """In `bulb in left headlamp` the lamp is only the place, though it says which bulb."""
        place.is_place = True
        self.lists_fluids = bool(owner.verb and owner.parts and owner.parts[0].fluid)
        owner.places = owner.places or place.places
        owner.fault = "fault" if place.term.meaning.value == "report" else owner.fault or self.fault
        key = f"{place.term.key} {owner.term.key}"
        meaning = self.vocabulary.part(key) or self.vocabulary.part(f"{owner.term.key} {place.term.key}")
        if not meaning and place.parts and len(owner.unknown) == 1:
            meaning = sub_part(place.term.meaning, owner.term.key, self.vocabulary)
        if meaning:
            owner.term, owner.parts, owner.unknown = Term("part", meaning, key, owner.term.text), meaning.parts, []
            place.unknown = []
        elif owner.parts and owner.parts[0].fluid and not owner.verb and (place.parts or place.term.role == "head"):
            owner.fault = "" if place.weak else "symptom"  # `oil in the coolant`, but not `oil for the engine`

    def _term(self, term: Term, place: int) -> None:
        role = term.role
        if role == "verb":
            self._verb(term, term.meaning.value, place)
        elif role == "sound":
            self._verb_after("inspect", term)
        elif role in _FAULTS:
            self._fault(term, place)
        elif role in _MOODS:
            self._mood(_MOODS[role], term, place)
        elif role == "not":
            self._not(term, place)
        elif role == "place":
            self.in_place = True
        elif role == "and":
            self.after_thing = self.in_place = False
            self.after_comma, self.after_and = term.key == ",", True
        elif role in ("but", "done"):
            if term.text == "done" and self.after_thing and self.group and self.group[-1].term.key == "brake":
                self._verb_after("replace", term)
            self.verb = self.verb_text = ""
            if self._role_before(place) not in ("advice", "not"):
                self.mood = ""
                self.resets = role == "done"
            self.after_thing = self.in_place = False
            self.group_closed = True

    def _fault(self, term: Term, place: int) -> None:
        if self._role_before(place) == "not":
            self._verb_after("inspect", term)
        elif self.after_thing and self.group:
            for thing in self.group[-1:] if self.group[-1].verb else self.group:
                thing.fault = term.role if thing.fault != "fault" else "fault"
        else:
            self.fault = term.role

    def _not(self, term: Term, place: int) -> None:
        following = self.elements[place + 1] if place + 1 < len(self.elements) else None
        if isinstance(following, Thing):
            if following.parts or following.term.role == "head":
                self.negated = True
            else:
                self._fault(term._replace(role="fault"), place)
        elif following is None and term.key not in ("no", "not"):  # `wipers won't move`
            self._fault(term._replace(role="fault"), place)
        elif following and following.role in ("verb", "advice", "done"):
            if following.meaning.value in _WORKINGS:
                self._fault(term._replace(role="fault"), place)
            else:
                self._mood("decline", term, place)

    def _mood(self, mood: str, term: Term, place: int) -> None:
        if term.key.startswith(("next", "следующ")) and self.has_number:
            self.reminder = True
        if self._role_before(place) == "not":
            return
        if not self.group or self._role_after(place, ("verb", "advice", *_FAULTS)) == "thing":
            self.mood, self.group_closed, self.in_place = mood, True, False
            self.verb = "" if self.group else self.verb
            self.after_thing = False
        elif not self.reminder:
            has_own_verb = self._role_after(place, ("advice",)) == "verb"
            last_only = has_own_verb and self.after_thing and self.group[-1].verb and len(self.group) > 1
            if last_only:
                self.group = self.group[-1:]
                self.group[0].verb, self.group[0].past = "", False
            for thing in self.group:
                if not (thing.past and thing.verb in verbs.FITTING):
                    thing.mood = mood

    def _verb(self, term: Term, verb: str, place: int) -> None:
        before = self.elements[place - 1] if place else None
        if verb in _WORKINGS and self._role_before(place) == "not":
            return
        only_seen = isinstance(before, Term) and before.meaning.value in ("inspect", "adjust", "report")
        if verb == "new" and only_seen and not self.group:  # `check new tyres`
            return
        has_object = self._role_after(place, _FAULTS) == "thing"
        past = verbs.is_past(term.text)
        if past and self._role_before(place) not in ("advice", "refusal", "not", "verb", "and"):
            self.mood = ""
            if not has_object and verb in verbs.FITTING:
                for thing in self.group:
                    thing.mood = ""
        if self.after_thing and self.group and (not has_object or self._looks_back(term, place)):
            self._verb_after(verb, term)
        elif self.group and not self._reaches_object(place):
            for thing in self.group:
                if thing.verb or thing.fault or verb in verbs.FITTING:
                    thing.verb, thing.past = verbs.stronger(thing.verb, verb), thing.past or past
            self.other_work = self.other_work or verb not in verbs.FITTING
        else:
            self.verb = verb if self.group else verbs.stronger(self.verb, verb)
            self.verb_text = term.text
            self.group, self.group_closed, self.after_thing, self.in_place = [], False, False, False

    def _reaches_object(self, place: int) -> bool:
        """Whether a thing follows this verb, or the verbs joined to it. `replaced with ...` has no object."""
        previous = "verb"
        for element in self.elements[place + 1 : place + _LOOK_AHEAD]:
            if element.role == "thing":
                return previous != "and"
            if element.role not in ("verb", "and", "place", *_FAULTS):
                return False
            previous = element.role
        return False

    def _looks_back(self, term: Term, place: int) -> bool:
        """Whether a verb between two things belongs to the first: `oil change tyre rotation`."""
        last = self.group[-1]
        if self.group_closed or term.meaning.value == "new" or (last.fault and not last.verb):
            return False
        if verbs.is_noun(term.text) and term.text.isascii():
            return True
        if last.verb:
            return False
        if term.key == "repair" and (last.weak or last.term.role == "work") and self._role_after(place + 1) == "thing":
            return True  # `brake repair pads discs`
        if last.parts and term.meaning.value == "top-up" and not verbs.suits("top-up", last.parts[0]):
            return last.parts[0].name == "battery"  # in `oil filter added dye` the dye was added
        following = self.elements[place + 1]
        no_known_object = isinstance(following, Thing) and following.term.role == "unknown"
        if last.parts and (verbs.is_past(term.text) or term.meaning.value == "report" or no_known_object):
            return True
        return bool(last.parts) and self._role_after(place + 1) == "verb" and self._role_after(place + 2) != "thing"

    def _verb_after(self, verb: str, term: Term) -> None:
        """A verb that follows its things."""
        if not self.group:
            self.verb, self.verb_text = verbs.stronger(self.verb, verb), term.text
            return
        last, noun = self.group[-1], verbs.is_noun(term.text)
        if self.things[-1].is_place and last.verb and noun:
            return
        if noun and verb == "adjust" and last.quantity:  # `4 tyres alignment` lists two things that were paid for
            self.other_work = self.group_closed = True
            return
        if not self.group_closed and len(self.group) > 1:
            only_tested = verb == "inspect" and not last.weak and (verbs.is_past(term.text) or term.role == "sound")
            suits_last = not last.parts or verbs.suits(verb, last.parts[0])
            followed_up = verb == "adjust" and not last.weak and verbs.is_past(term.text) and not self.after_and
            if last.verb and suits_last and not (only_tested or followed_up):  # `replace pads and tyres rotated`
                last.verb, last.past = "", False
                self.group = [last]
            elif not last.verb and self.group[0].verb:  # `rotate tyres oil change`
                self.group = [thing for thing in self.group if not thing.verb]
            elif verb not in verbs.FITTING and (self.after_comma or not (verbs.is_past(term.text) or verb == "report")):
                self.group = self.group[-2:] if last.may_be_make else [last]
            self.closes_list = len(self.group) > 1 and not last.verb
        for thing in self.group:
            if thing is last or not thing.parts or verbs.suits(verb, thing.parts[0]):
                thing.verb = verbs.stronger(thing.verb, verb)
                thing.past = thing.past or (verbs.is_past(term.text) and not thing.mood)
        self.verb = self.verb_text = ""
        self.group_closed = True

    def _mentions(self) -> tuple[PartMention, ...]:
        prose = sum(size_in_words(term.text) for term in self.terms if term.role == "unknown") >= _PROSE
        mentions: list[PartMention] = []
        for thing in self.things:
            if thing.is_place:
                continue
            if thing.verb in ("flush", "service"):
                self._take_as_fluid(thing, thing.verb)  # `brakes flushed` is a `brake flush`
            bare_noun = thing.term.role == "head" and len(thing.unknown) == 1
            for part in (KnownPart(thing.term.text, UNSETTLED),) if bare_noun else thing.parts:
                where = positions(thing.places)
                if not where and mentions and part.positions == AXLES and mentions[-1].part.system == part.system:
                    where = mentions[-1].positions  # `front pads and discs`
                verb = thing.verb
                if (prose or thing.unknown_verb) and not verb and not thing.quantity:
                    verb = "report"
                mention = PartMention(
                    part=part,
                    positions=where,
                    quantity=None if part.fluid else thing.quantity,
                    plural=thing.plural,
                    weak=thing.weak,
                    implied=thing.term.meaning.value,
                    verb=verb,
                    past=thing.past,
                    mood=thing.mood,
                    fault=thing.fault,
                    measured=thing.measured,
                    noun=thing.term.key if thing.term.key in self.vocabulary.heads else "",
                )
                mentions.append(mention)
        return tuple(mentions)
