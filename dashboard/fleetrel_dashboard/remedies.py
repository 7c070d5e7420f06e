"""A message as a page words it. Where the terminal's remedy is an option, a page has a control, or no remedy."""

from fleetrel.common.messages import Action, Blank, Input, Message, named_in, worded
from fleetrel.common.notes import Note

_BASE_INTERVAL = "Change the base interval on the Maintenance plan page."

# By the note's code. Any other note keeps a remedy that is an action or plain advice, and loses one that only
# names a field, for which the page has no control.
REMEDIES = {
    "bad-base": _BASE_INTERVAL,
    "base-too-short": _BASE_INTERVAL,
    "base-unsafe": _BASE_INTERVAL,
    "log-lags": "Import the newer records, or set As of to that date.",
    "log-stops": "If that is its real end, set As of to it.",
    "no-vehicles": "Check As of, or import the vehicles' records.",
    "not-carried": "Widen the filters.",
    "nothing-to-plan": "Import events, or check As of.",
    "other-model": "Choose another with the Model filter.",
    "price-needed": "Enter it above.",
    "stray-records": "To take in every record, set As of to a later date.",
    "other-unit": "Choose them with the Model filter.",
    "wear-age-unknown": "Measure it again later, or log its last replacement.",
}


def on_a_page(text: str) -> str:
    """Plain text for a page."""
    return worded(with_page_remedy(text), as_label)


def with_page_remedy(text: str) -> str:
    if not isinstance(text, Note):
        return text
    if text.code in REMEDIES:
        return Message(text.sentence, " ", REMEDIES[text.code])
    named = named_in(text.remedy)
    names_only_fields = named and all(isinstance(each, Input) for each in named)
    return text.sentence if names_only_fields else text


def as_label(named: Input | Action) -> str:
    """A field goes by the label of its control. An action is the command that does it."""
    if isinstance(named, Action):
        return named
    label = named.field.replace("_", " ").capitalize()
    if isinstance(named.value, bool):
        return f"{label}: {'yes' if named.value else 'no'}"
    return label if isinstance(named.value, Blank) else f"{label}: {named.value}"
