"""Names a part of a part. An alternator bearing is no alternator, but it needs no line in the vocabulary."""

from fleetrel.text.results import KnownPart
from fleetrel.text.tokens import stem
from fleetrel.text.vocabulary import Meaning, Vocabulary

HOSES = ("hose", "pipe", "line")
FITTED_WITH = ("gasket", "seal", "hose")  # in `turbo and gaskets` they are the turbo's


def sub_part(owner: Meaning, noun: str, vocabulary: Vocabulary) -> Meaning | None:
    """What a part and the key of a plain noun name together, if anything."""
    part = owner.parts[0]
    # A `starter motor solenoid` is known as a `starter solenoid`.
    for name in () if part.routine else (part.name, part.name.partition(" ")[0]):
        same, known = vocabulary.part(name), vocabulary.part(f"{name} {noun}")
        if known and same and same.parts == owner.parts:
            return known
    if noun in HOSES and part.system in vocabulary.hoses:
        return Meaning("part", parts=(vocabulary.hoses[part.system],))
    vague = owner.weak and part.name not in vocabulary.assemblies  # a `blade bearing` is no wiper's
    has_none = part.routine or part.fluid or part.name in vocabulary.generic or part.name not in vocabulary.parts
    if vague or has_none or owner.value or noun not in vocabulary.sub_parts:
        return None
    name, piece = stem(part.name), vocabulary.sub_parts[noun]
    if name.endswith((piece, "seal", "gasket")):
        return None
    whole_name = f"{name} {piece}"
    return vocabulary.part(whole_name) or Meaning("part", parts=(KnownPart(whole_name, part.system),))
