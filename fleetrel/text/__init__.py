"""A mechanic's words -> actions on parts. Strings in, frozen results out."""

from fleetrel.text.columns import holds_sentences
from fleetrel.text.reader import Reader
from fleetrel.text.results import ACTIONS, Item, KnownPart, Parsed, Word

__all__ = ["ACTIONS", "Item", "KnownPart", "Parsed", "Reader", "Word", "holds_sentences"]
