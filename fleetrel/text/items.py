"""Decides what happened to each part that a text mentions."""

from collections.abc import Iterator
from functools import lru_cache

from fleetrel.text import verbs
from fleetrel.text.fleet import FleetNames
from fleetrel.text.grammar.mentions import LEAK, UNSETTLED, PartMention
from fleetrel.text.results import Cause, Item, KnownPart
from fleetrel.text.subparts import FITTED_WITH, HOSES, sub_part
from fleetrel.text.vocabulary import AXLES, CORNERS, SIDES, Meaning, Vocabulary

_CACHED = 30_000
_LISTED = "listed"  # named with no verb, as on an invoice
_FILTER_OF = {"engine oil": "oil filter", "gearbox oil": "gearbox filter", "hydraulic oil": "hydraulic filter"}
_FILTER = ("filter", "фильтр")
_ONLY_SEEN = ("report", "inspect")


class Judge:
    def __init__(self, vocabulary: Vocabulary, names: FleetNames) -> None:
        self._vocabulary, self._names = vocabulary, names
        self._cached_items = lru_cache(_CACHED)(self._items_of)

    def items(self, mentions: list[PartMention], given_action: str | None) -> tuple[Item, ...]:
        if len(mentions) == 1:
            mention = mentions[0]
            return self._cached_items(mention, self._action(mention, given_action), _has_failed(mention))
        actions = [self._action(mention, given_action) for mention in mentions]
        if "report" in actions:
            self._list_with_neighbours(mentions, actions)
        _reconcile(mentions, actions)
        failed = {mention.part.name for mention in mentions if _has_failed(mention)}
        items: dict[tuple[str, str, str], Item] = {}
        for mention, action in zip(mentions, actions, strict=True):
            for item in self._cached_items(mention, action, mention.part.name in failed):
                slot = item.action, item.part, item.position
                if slot not in items or (item.quantity or 0) > (items[slot].quantity or 0):
                    items[slot] = item
        # `Brakes: replaced front pads` and `tyres, 2 front tyres` say one thing twice.
        placed = {(action, name) for action, name, position in items if position}
        return tuple([item for item in items.values() if item.position or (item.action, item.part) not in placed])

    def _items_of(self, mention: PartMention, action: str, failed: bool) -> tuple[Item, ...]:
        """One for each of its positions."""
        part = mention.part
        if not action or part.system in (UNSETTLED, LEAK):
            return ()
        action = "replace" if action == _LISTED else action
        cause: Cause = "failed" if failed else "routine" if part.routine else "unsaid"
        if part.name == "brakes" and action == "replace" and mention.weak:
            pads = self._vocabulary.parts["brake pads"]
            part = part if self._names.has(part) and not self._names.has(pads) else pads
        return tuple(
            Item(action, *self._names.named(part, where), count, cause, part.system, part.positions)
            for where, count in _spread(mention, part)
        )

    def settle(self, mentions: list[PartMention]) -> set[str]:
        """Give vague nouns the part that the rest of the text implies, and return the bare nouns settled so.

        `Water pump leaks, replaced pump` names one pump, and `replaced seal` would be that pump's seal. The `hose`
        after a coolant leak is a coolant hose, and a `filter` beside an oil is that oil's filter.
        """
        if not [mention for mention in mentions if mention.weak or mention.noun or mention.part.system == UNSETTLED]:
            return set()
        parts = self._vocabulary.parts
        settled, unsettled = set(), set()
        oils = [parts[_FILTER_OF[mention.part.name]] for mention in mentions if mention.part.name in _FILTER_OF]
        by_noun: dict[str, KnownPart] = dict.fromkeys(_FILTER, oils[0]) if oils else {}
        if leak := next((mention.part for mention in mentions if mention.part.system == LEAK), None):
            by_noun.update(dict.fromkeys(HOSES, parts[leak.name]))
        about_cooling = any(mention.part.system == parts["condenser"].system for mention in mentions)
        owner: PartMention | None = None
        for place, mention in enumerate(mentions):
            part = mention.part
            if part.system == UNSETTLED:
                noun = self._vocabulary.key(part.name)
                known = by_noun.get(noun) if noun in _FILTER or mention.verb in verbs.FITTING else None
                if not known and owner and mention.verb in verbs.FITTING and (owner.fault or noun in FITTED_WITH):
                    meaning = sub_part(Meaning("part", parts=(owner.part,), weak=owner.weak), noun, self._vocabulary)
                    known = meaning.parts[0] if meaning else None
                if known:
                    mentions[place] = mention._replace(part=known)
                    settled.add(part.name)
                if not known or (mention.plural and noun in _FILTER):
                    unsettled.add(part.name)
            elif part.system == LEAK:
                by_noun.update(dict.fromkeys(HOSES, parts[part.name]))
            elif mention.noun in by_noun and mention.verb in verbs.FITTING:
                mentions[place] = mention._replace(part=by_noun[mention.noun])
            elif part.name in _FILTER_OF:
                by_noun.update(dict.fromkeys(_FILTER, parts[_FILTER_OF[part.name]]))
            elif part.name == "air compressor" and mention.weak and about_cooling:
                mentions[place] = mention._replace(part=parts["air conditioning compressor"])
            elif _is_looked_at(mention):
                by_noun[self._noun_of(part)] = part
                owner = mention
        return settled - unsettled

    def _noun_of(self, part: KnownPart) -> str:
        return self._vocabulary.key(part.name.rpartition(" ")[2])

    def _list_with_neighbours(self, mentions: list[PartMention], actions: list[str]) -> None:
        """A vague name is a part in a list of parts: `plugs, coils` and `brakes and tyres`."""
        listed = [
            mention.part.system
            for mention, action in zip(mentions, actions, strict=True)
            if action == _LISTED or (action == "replace" and mention.part.routine)
        ]
        systems = set(listed)
        for place, mention in enumerate(mentions if listed else ()):
            plain = mention.positions or (mention.plural and mention.part.name not in self._vocabulary.generic)
            if self._is_vague(mention) and actions[place] == "report" and (plain or mention.part.system in systems):
                actions[place] = _LISTED

    def _is_vague(self, mention: PartMention) -> bool:
        if not mention.weak or mention.verb or mention.mood or mention.fault or mention.measured:
            return False
        return mention.plural if mention.part.name == "brakes" else mention.part.name not in self._vocabulary.assemblies

    def bearing_on(self, mentions: list[PartMention]) -> frozenset[str] | None:
        """The parts and nouns whose other mentions could change these, or be changed by them. None if any could."""
        for mention in mentions:
            compressor = mention.weak and mention.part.name == "air compressor"
            if mention.part.system in (UNSETTLED, LEAK) or compressor or self._is_vague(mention):
                return None
        names = frozenset(mention.part.name for mention in mentions)
        names |= {self._noun_of(mention.part) for mention in mentions if _is_looked_at(mention)}
        names |= {mention.noun for mention in mentions if mention.noun}
        if drained := [_FILTER_OF.get(mention.part.name, "") for mention in mentions if mention.verb == "remove"]:
            names = names.union(drained)
        return names.union(verbs.FRICTION, ["brake discs"]) if "brakes" in names else names

    def _action(self, mention: PartMention, given_action: str | None) -> str:
        if mention.mood:
            return mention.mood
        part, verb = mention.part, mention.verb
        assembly = part.name in self._vocabulary.assemblies and part.name != "brakes"
        if mention.carried and mention.weak and assembly and verb in verbs.FITTING:
            verb = ""
        if mention.implied == "rotate" and verb not in ("new", "replace", "repair", "inspect"):
            return "rotate" if verb or not mention.quantity else _LISTED
        if verb:
            action = verbs.action_on(verb, part)
            return "inspect" if action == "replace" and mention.measured and mention.weak else action
        if mention.implied:
            return given_action if given_action and given_action != "report" else mention.implied
        if given_action and not (mention.weak and assembly and mention.fault):
            return given_action
        if mention.fault:
            return "report"
        if mention.measured:
            return "inspect"
        if (
            mention.weak
            and not (mention.quantity and not assembly)
            and not (part.name == "brakes" and mention.positions)
        ):
            return "report"
        return _LISTED


def _is_looked_at(mention: PartMention) -> bool:
    """Then a later `pump` or `belt` means this one."""
    return bool(mention.fault) or mention.verb in (*_ONLY_SEEN, "remove", "clean", "lubricate")


def _has_failed(mention: PartMention) -> bool:
    return mention.fault == "fault" or mention.implied == "report"


def _reconcile(mentions: list[PartMention], actions: list[str]) -> None:
    """Let what is said of a part in one place settle another mention of it. A dropped mention gets no action."""
    worked_on: set[str] = set()
    removed: set[str] = set()
    last_seen: dict[str, int] = {}
    for place, (mention, action) in enumerate(zip(mentions, actions, strict=True)):
        name = mention.part.name
        if mention.verb == "remove" and not mention.fault:
            removed.add(name)
        elif mention.verb == "fit" and action == "replace" and (name in removed or name in worked_on):
            actions[place] = "refit"
        elif action == "top-up" and name in removed:
            actions[place] = "replace"
        elif action in _ONLY_SEEN:
            last_seen[name] = place
        elif action not in ("replace", _LISTED, "advise"):
            worked_on.add(name)
    for place, mention in enumerate(mentions):
        name = mention.part.name
        plain = actions[place] == _LISTED and not mention.quantity and not mention.positions
        if plain and (name in worked_on or (last_seen.get(name, -1) > place and not mention.part.routine)):
            actions[place] = ""
    fitted = {
        mention.part.name for mention, action in zip(mentions, actions, strict=True) if action in ("replace", _LISTED)
    }
    for place, mention in enumerate(mentions):
        if (
            mention.part.name == "brakes"
            and actions[place] in ("replace", _LISTED)
            and not fitted.isdisjoint(verbs.FRICTION)
        ):
            actions[place] = ""  # `reline brakes, new shoes` says which parts
        if mention.verb == "remove" and _FILTER_OF.get(mention.part.name) in fitted:
            actions[place] = "replace"  # `drained oil, new filter`
        if mention.part.name in fitted and (actions[place] in _ONLY_SEEN or mention.verb == "remove"):
            actions[place] = ""


def _spread(mention: PartMention, part: KnownPart) -> Iterator[tuple[str, int | None]]:
    """Each position of a mention, with its count: `2 front tyres` are one on the left and one on the right."""
    where, count = mention.positions, mention.quantity
    if part.positions == AXLES:
        where = tuple(dict.fromkeys(position.split("-")[0] for position in where if position.startswith(AXLES)))
    elif part.positions in (CORNERS, SIDES) and all(position in AXLES for position in where):
        if part.positions == SIDES:
            both_sides = SIDES if where in ((), ("front",)) else ()
            if count == 2 or (where and mention.plural and count is None):
                where = both_sides or where
        else:
            corners = tuple(f"{axle}-{side}" for axle in where or AXLES for side in SIDES)
            if count == len(corners) or (where and mention.plural and count is None):
                where = corners
    if count and len(where) > 1:
        count = max(count // len(where), 1)
    for position in where or ("",):
        yield position, count
