"""What a reader makes of the lines of a job."""

from fleetrel.records.job_lines import Line, Lines
from fleetrel.records.names import key
from fleetrel.text.reader import Reader
from fleetrel.text.results import Parsed


def read_lines(reader: Reader, text: str | None, lines: Lines) -> list[tuple[Line, Parsed]]:
    """A job's lines, each with its reading. A job with no `lines` has one, its text."""
    if lines:
        return [(line, _reading(reader, line)) for line in lines]
    return [(Line(text), reader.read(text))] if text else []


def _reading(reader: Reader, line: Line) -> Parsed:
    if not line.action:
        return reader.read(line.text)
    if action := reader.action_of(line.action):
        return reader.read(line.text, action)
    # An action that is not understood is not guessed to be a replacement. It is listed, and can be taught.
    reading = reader.read(line.text, "report")
    return reading._replace(unknown=(*reading.unknown, key(line.action)))
