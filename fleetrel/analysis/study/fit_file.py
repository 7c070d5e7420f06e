"""The study of a bare file of lives."""

from pathlib import PurePath

import numpy as np

from fleetrel.analysis.study.fit import DEFAULTS, study
from fleetrel.analysis.study.fit_result import Study, StudyOptions
from fleetrel.analysis.study.life_data import Labels, LifeData, order_labels, parse_order, text_labels
from fleetrel.common import phrases
from fleetrel.common.errors import FleetrelError
from fleetrel.common.messages import Input
from fleetrel.common.notes import Note
from fleetrel.ingest.layout.sources import FilePath
from fleetrel.ingest.study_files.samples import FileSample, read_sample
from fleetrel.life.sample import Sample
from fleetrel.records import names


def fit_file(
    path: FilePath,
    component: str | None = None,
    order: int | str | None = None,
    options: StudyOptions = DEFAULTS,
    *,
    law: str | None = None,
    model: str | None = None,
    depot: str | None = None,
    unit: str | None = None,
) -> Study:
    """Study the lives in a file, with no database. `unit` only labels them.

    Columns named component, order, model or depot can be chosen from. Those and columns mode and supplier are compared.
    """
    file = read_sample(path)
    number, and_later = parse_order(order)
    labels: dict[str, Labels] = {
        by: text_labels([*file.labels[by]])
        for by in ("component", "model", "depot", "mode", "supplier", "vehicle")
        if by in file.labels
    }
    rows, warnings = _rows(file), list(file.warnings)
    wanted = rows.count > 0
    for by, name in (("component", component), ("model", model), ("depot", depot)):
        if name and by not in labels:
            raise FleetrelError(f'{file.source} has no column "{by}" to choose "{name}" from. Leave the {by} out.')
        if name:
            wanted &= labels[by].code == labels[by].names.index(names.pick(name, labels[by].names, by))
    orders = np.array([int(text) if text.isdecimal() and len(text) < 7 else 0 for text in file.labels.get("order", ())])
    if orders.any():
        labels["order"] = order_labels(orders)
    if number:
        if not orders.any():
            raise FleetrelError(f'{file.source} has no column "order" of life numbers. Leave out ', Input("order"), ".")
        wanted &= orders >= number if and_later else orders == number
    if not wanted.any():
        raise FleetrelError(f"{file.source} has no {'lives of that choice' if rows.lives else 'lives'}. Check it.")
    watched = np.where(rows.failed, rows.upper, rows.life) > rows.entry
    if lost := float(rows.count @ (wanted & ~watched)):
        sentence = f"Left out: {phrases.count(lost, 'life', 'lives')} that ended as soon as watching began."
        warnings.append(Note("unwatched-lives", sentence, subject=file.source))
    if not component and "component" in labels and len(mixed := labels["component"].names) > 1:
        sentence = f"The file mixes {phrases.listing(mixed)}."
        warnings.append(Note("mixed-components", sentence, "Name one component to fit it alone.", file.source))
    if component:
        component = names.pick(component, labels["component"].names, "component")
    if "mode" in labels:
        labels["mode"].code[~rows.failed] = -1
    data = LifeData(
        name=component or PurePath(file.source).name,
        unit=names.tidy(unit or "") or file.unit,
        rows=rows,
        aged=np.ones(len(rows), dtype=bool),
        labels=labels,
        component=component,
        order=number,
        and_later=and_later,
        repair_times=options.repair_times,
        warnings=tuple(warnings),
    )
    return study(data.take(wanted & watched), law, options)


def _rows(file: FileSample) -> Sample:
    if file.lower is not None and file.upper is not None:
        return Sample(file.lower, file.upper, file.entry, file.count)
    assert file.life is not None and file.failed is not None
    return Sample(file.life, np.where(file.failed, file.life, np.inf), file.entry, file.count)
