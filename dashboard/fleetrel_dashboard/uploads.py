"""The study of a file that a visitor has uploaded. The file is not kept, and no other visitor sees it."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from fleetrel import analysis
from fleetrel.analysis.study_result import Study, StudyOptions
from fleetrel.errors import FleetrelError


def study_upload(
    name: str, content: bytes, component: str | None, law: str | None, unit: str | None, options: StudyOptions
) -> Study:
    """The browser's `name` for the file only labels the study: it never becomes part of a path."""
    with TemporaryDirectory(prefix="fleetrel-") as folder:
        path = Path(folder, "upload")
        path.write_bytes(content)
        try:
            result = analysis.fit_file(path, component, None, options, law=law, unit=unit)
        except FleetrelError as error:
            raise FleetrelError(str(error).replace(str(path), name)) from None
    warnings = tuple(warning.replace(str(path), name) for warning in result.warnings)
    return replace(result, name=result.component or name, warnings=warnings)
