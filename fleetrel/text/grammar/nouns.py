"""Groups a clause's terms into the things that it names, each with its positions and its count."""

from fleetrel.records.names import AXIS, position_name
from fleetrel.text.grammar.compounds import absorbs
from fleetrel.text.grammar.things import LONGEST_PHRASE, Nouns, Thing
from fleetrel.text.terms import Term
from fleetrel.text.vocabulary import Vocabulary

_NOUNS = ("part", "head", "unknown", "aspect", "work", "hint")
_SILENT = ("filler", "padding", "code", "unit", "pieces")


def grouped(terms: list[Term], vocabulary: Vocabulary) -> Nouns:
    nouns = Nouns()
    last: Thing | None = None
    open_thing: Thing | None = None  # the thing that a further noun may change
    touching = False  # nothing stands between that thing and this term
    for place, term in enumerate(terms):
        role = term.role
        if role in _NOUNS:
            if open_thing and absorbs(open_thing, term, touching, terms[place + 1 : place + 2], nouns, vocabulary):
                last = open_thing
                if len(last.unknown) > 1 and terms[place - 1].role == "filler":  # a taught phrase needs every word
                    last.unknown.insert(-1, terms[place - 1].text)
            else:
                make = open_thing if open_thing and open_thing.term.role == "unknown" else None
                last = open_thing = _thing(term)
                if make:  # `2 Kunlun radial rib tyres`
                    last.quantity, last.places = make.quantity, make.places[-LONGEST_PHRASE:]
                nouns.elements.append(last)
            last.places += nouns.places
            last.quantity = last.quantity or nouns.quantity
            nouns.places, nouns.quantity = [], None
        elif role == "position":
            nouns.places.append(term)
        elif role == "count" and open_thing and open_thing.quantity is None and not nouns.places:
            _counted(nouns).quantity, open_thing = int(term.meaning.value), None
        elif role in ("number", "count"):
            nouns.quantity, open_thing = int(term.meaning.value), None
            of_a_model = touching and terms[place - 1].role == "unknown" and _is_counted(nouns)  # `2 Primacy 4`
            if role == "number" and (of_a_model or not _counts_something(terms[place + 1 : place + 7])):
                nouns.quantity = nouns.quantity if term.text.isalpha() and term.key != "one" else None
        elif role == "measure":
            nouns.measured = True
            if last:
                last.measured = True
        elif role not in _SILENT:
            between_positions = role == "and" and nouns.places and _position_follows(terms, place)
            if between_positions:
                continue
            if last and (open_thing or role in ("and", "but")):
                _give_trailing(last, nouns)
            nouns.elements.append(term)
            open_thing = None
        touching = (role in _NOUNS and role != "hint") or (touching and term.key == ",")
    if last:
        _give_trailing(last, nouns)
    return nouns


def positions(places: list[Term]) -> tuple[str, ...]:
    """The positions that a run of words names: `front left and right` gives front-left and front-right."""
    groups: list[dict[int, str]] = []
    for place in places:
        facets = {AXIS[facet]: facet for facet in place.meaning.value.split("-")}
        if groups and not facets.keys() & groups[-1].keys():
            groups[-1].update(facets)
        else:
            groups.append(facets)
    if not groups:
        return ()
    shared = max(groups, key=len)
    return tuple(dict.fromkeys(position_name({**shared, **group}.values()) for group in groups))


def _counts_something(following: list[Term]) -> bool:
    for term in following:
        if term.role in ("part", "head", "hint"):
            return True
        if term.role not in (*_SILENT, "position", "unknown") and term.meaning.value != "new":
            return False
    return False


def _position_follows(terms: list[Term], place: int) -> bool:
    """True in `front and rear pads` and `pads front and rear`; false in `pads front and rear shoes`."""
    if place + 1 == len(terms) or terms[place + 1].role != "position":
        return False
    before = next((term for term in reversed(terms[max(place - 4, 0) : place]) if term.role != "position"), None)
    after = next((term for term in terms[place + 1 : place + 5] if term.role != "position"), None)
    return not (before and before.role == "part" and after and after.role == "part")


def _is_counted(nouns: Nouns) -> bool:
    return any(isinstance(element, Thing) and element.quantity for element in nouns.elements[-2:])


def _counted(nouns: Nouns) -> Thing:
    """The thing that a trailing `2 pcs` counts: the last, unless that is only a part's make or model."""
    things = [element for element in nouns.elements[-2:] if isinstance(element, Thing)]
    first, last = things[0], things[-1]
    return first if first.parts and first.quantity is None and last.term.role == "unknown" else last


def _give_trailing(thing: Thing, nouns: Nouns) -> None:
    thing.places += nouns.places
    thing.quantity = thing.quantity or nouns.quantity
    nouns.places, nouns.quantity = [], None


def _thing(term: Term) -> Thing:
    if term.role in ("unknown", "head"):
        return Thing(term, unknown=[term.text])
    return Thing(term, term.meaning.parts)
