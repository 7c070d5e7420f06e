"""Settles the few words whose meaning depends on the rest of their clause."""

from itertools import pairwise

from fleetrel.text import verbs
from fleetrel.text.terms import Term
from fleetrel.text.vocabulary import Meaning, Vocabulary

_NEAR = 8  # terms
_TAKEN_OFF = ("r&r", "r+r", "r and r")


def disambiguated(terms: list[Term], vocabulary: Vocabulary) -> list[Term]:
    settled = list(terms)
    for place, term in enumerate(terms):
        meaning = None
        if term.text == "r/r" and place == 0:  # remove and replace, or right rear
            if not any(other.role in ("verb", "fault", "symptom") for other in terms):
                meaning = Meaning("verb", "replace")
        elif term.text == "fitting" and place == 0 and len(terms) > 2:  # `fitting 2 tyres`, or a hose's fitting
            meaning = Meaning("verb", "fit") if terms[1].key != "," else None
        elif term.text == "top":  # `top oil`, or `top hose`
            nearby = terms[max(place - 1, 0) : place + 4]
            if any(part.fluid for other in nearby for part in other.meaning.parts):
                meaning = Meaning("verb", "top-up")
        elif term.text in ("out", "us", "on", "off", "down") and place == len(terms) - 1:  # `headlight out`
            meaning = Meaning("symptom")
        elif term.text == "out" and place and terms[place - 1].role == "part":  # `headlight out fitted bulb`
            meaning = Meaning("symptom") if terms[place + 1].role in ("verb", "and") else None
        elif term.text in _TAKEN_OFF and _is_for_access(terms, place):
            meaning = Meaning("verb", "refit")
        elif term.text in ("charge", "boost") and _next_part(terms, place) == "battery":
            meaning = Meaning("verb", "top-up")
        elif term.text == "lt" and term.role == "unit" and not (place and terms[place - 1].text[0].isdigit()):
            meaning = Meaning("position", "left")
        elif term.text == "mount" and place == 0 and len(terms) > 1:  # `mount 2 tyres`, or an engine's mount
            of_tyres = any(verbs.is_tyre(part) for other in terms[:_NEAR] for part in other.meaning.parts)
            meaning = Meaning("verb", "fit") if of_tyres else None
        elif term.text in ("turn", "machine", "cut") and _next_part(terms, place) in ("brake discs", "brake drums"):
            meaning = Meaning("verb", "repair")
        elif term.role == "verb" and _is_listed_work(terms, place):
            meaning = Meaning("work")
        elif term.text == "complete" and place and terms[place - 1].role == "verb":  # `renew complete door`
            meaning = Meaning("padding")
        elif term.meaning.value == "whole" and _is_object(terms, place):
            meaning = Meaning("work")
        elif term.role == "unknown" and _is_subject(terms, place):
            meaning = Meaning("filler")
        elif term.text == "spare" and place == len(terms) - 1:  # `fitted the spare`
            meaning = Meaning("part", "rotate", (vocabulary.parts["tyre"],))
        elif term.text == "rebuilt" and any(other.meaning.value in verbs.FITTING for other in terms[:_NEAR]):
            meaning = Meaning("filler")
        if meaning:
            settled[place] = term._replace(role=meaning.role, meaning=meaning)
    return settled


def _next_part(terms: list[Term], place: int) -> str:
    return next((part.name for term in terms[place + 1 : place + 3] for part in term.meaning.parts), "")


def _is_for_access(terms: list[Term], place: int) -> bool:
    """In `R&R gearbox to replace clutch` the same gearbox goes back."""
    following = terms[place + 2 : place + _NEAR]
    purpose = any(first.key == "to" and second.meaning.value in verbs.FITTING for first, second in pairwise(following))
    return purpose or any(term.key.endswith("access") for term in following)


def _is_listed_work(terms: list[Term], place: int) -> bool:
    """`alignment and 2 tyres` lists two things that were paid for. The tyres were not aligned."""
    if terms[place].meaning.value in verbs.FITTING or place + 2 >= len(terms):
        return False
    joining, following = terms[place + 1 : place + 3]
    if joining.key not in ("and", "&", "+", "plus") or following.role not in ("part", "position", "number", "count"):
        return False
    return place == 0 or (terms[place - 1].role == "and" and terms[max(place - 2, 0)].role != "verb")


def _is_object(terms: list[Term], place: int) -> bool:
    """`washed truck`, but not `washed truck radiator`, nor `battery replaced truck ok`."""
    if not place or terms[place - 1].role != "verb" or terms[place - 1].meaning.value in verbs.FITTING:
        return False
    return all(term.role in ("verb", "and") for term in terms[place + 1 : place + 2])


def _is_subject(terms: list[Term], place: int) -> bool:
    """`Smiths replaced it` names who did the work, and leaves the part to an earlier clause."""
    following = terms[place + 1 : place + 3]
    return len(following) == 2 and following[0].role == "verb" and following[1].text in ("it", "them")
