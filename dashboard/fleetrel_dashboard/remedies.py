"""A note as a page words it. Where the terminal's remedy is an option, a page has a control, or no remedy."""

from fleetrel.common.notes import Note

_BASE_INTERVAL = "Change the base interval on the Maintenance plan page."

# By the note's code. Any other note keeps a remedy that is a whole command or plain advice, and loses a bare option.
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


def worded(text: str) -> str:
    if not isinstance(text, Note):
        return text
    if text.code in REMEDIES:
        return f"{text.sentence} {REMEDIES[text.code]}"
    is_bare_option = "--" in text.remedy and "fleetrel " not in text.remedy
    return text.sentence if is_bare_option else text
