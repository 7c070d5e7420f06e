"""First cells that may make a row something other than a record."""

import re

from fleetrel.ingest import languages
from fleetrel.ingest.basics.column_specs import spellings
from fleetrel.ingest.grid.headers import is_unit

_TRANSLATED_TOTAL = "|".join(spellings(languages.meanings("labels")["total"]))
TOTAL = (
    r"(?i:^(?:(?:(?:grand |sub-?|report )?totals?|sum|average|mean)"
    r"(?:\s*[:(].*| (?:for|of|by|all) .*| (?:costs?|amount|value|km|miles|mileage|hours|vehicles|parts|records):?.*)?"
    r"|(?:итого?|всего|общий итог)(?:[ :(].*)?|(?:сумма|среднее)\s*:?"
    rf"|(?:{_TRANSLATED_TOTAL})(?:\s*[:(].*)?)$)"
)
SUBTOTAL = r"(?i:^.+ (?:total|итог)$)"
FOOTER = (
    r"(?i:^(?:\(?\d+ (?:rows?|records?)(?: \w+)?\)?\.?|end of report|стр(?:аница|\.) \d+.*"
    r"|(?:page|seite|página|strona|sayfa|сторінка) \d+(?: ?(?:of|von|sur|de|z|з|/) ?\d+)?"
    r"|(?:report )?(?:printed|generated|exported|сформирован[ао]?|дата печати)(?::| on | by | at | \d).*)$)"
)
BLANK = r"^(?:```\w*|\x1a|[-=–—+:]*)$"
BRACKETED = r"^[(\[].*[)\]]$"


def mistakable(name: str) -> bool:
    """Whether a row that begins with this name could pass for a total, a footer, a ruled line or a row of units.

    An apostrophe in front says that it is a name.
    """
    label = re.match(f"{TOTAL}|{SUBTOTAL}|{FOOTER}|{BLANK}|{BRACKETED}", name)
    return bool(name and label) or (len(name) > 1 and is_unit(name))
