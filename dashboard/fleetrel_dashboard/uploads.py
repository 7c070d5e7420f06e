"""The study of a file that a visitor has uploaded. The file is not kept, and no other visitor sees it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from fleetrel import analysis
from fleetrel.analysis.study.fit_result import Study, StudyOptions
from fleetrel.analysis.study.life_data import text_labels
from fleetrel.common.errors import FleetrelError
from fleetrel.ingest.study_files.samples import read_sample
from fleetrel_dashboard.remedies import on_a_page


@contextmanager
def _on_disk(name: str, content: bytes) -> Iterator[Path]:
    """The browser's `name` for the file is for messages only: it never becomes part of a path."""
    with TemporaryDirectory(prefix="fleetrel-") as folder:
        path = Path(folder, "upload")
        path.write_bytes(content)
        try:
            yield path
        except FleetrelError as error:
            raise FleetrelError(on_a_page(error.message).replace(str(path), name)) from None


def components_in(name: str, content: bytes) -> tuple[str, ...]:
    with _on_disk(name, content) as path:
        return text_labels([*read_sample(path).labels.get("component", ())]).names


def study_upload(
    name: str, content: bytes, component: str | None, law: str | None, unit: str | None, options: StudyOptions
) -> Study:
    with _on_disk(name, content) as path:
        result = analysis.fit_file(path, component, None, options, law=law, unit=unit)
    warnings = tuple(warning.replace(str(path), name) for warning in result.warnings)
    return replace(result, name=result.component or name, warnings=warnings)
