"""A command's options, made from the fields of a kind of record."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Annotated, Any

import typer

from fleetrel.common import shell
from fleetrel.common.phrases import listing
from fleetrel.records import kinds
from fleetrel.records.fields import CHOICE, FLAG, LINK, Field, RecordKind
from fleetrel_cli import completion
from fleetrel_cli.options import Command, with_parameters

_COMPLETIONS = {"vehicle": completion.vehicles, "component": completion.components}


def with_fields(fields: Iterable[Field], **defaults: str) -> Callable[[Command], Command]:
    """Give a command an option for each field that it does not declare itself. It receives them as `**given`.

    `defaults` says in words, for the help, what is taken where a field is left out.
    """

    def decorate(command: Command) -> Command:
        declared = [p for p in inspect.signature(command).parameters.values() if p.kind is not p.VAR_KEYWORD]
        names = {parameter.name for parameter in declared}
        added = {field.name: _option(field, defaults.get(field.name)) for field in fields if field.name not in names}
        # The fields come before the options that a command declares as keywords alone, such as --json.
        first = [parameter for parameter in declared if parameter.kind is not parameter.KEYWORD_ONLY]
        return with_parameters(command, first, added, declared[len(first) :])

    return decorate


def of_any_record() -> list[Field]:
    """Each field that some kind of record has. Its meaning begins with those kinds, unless all have it."""
    holders: dict[str, list[RecordKind]] = {}
    for kind in kinds.RECORDS.values():
        for field in kind.typed:
            holders.setdefault(field.name, []).append(kind)
    fields = []
    for name, having in holders.items():
        field = having[0][name]
        if len(having) < len(kinds.RECORDS):
            whose = listing([f"{kind.noun}s" for kind in having]).capitalize()
            field = replace(field, meaning=f"{whose}: {field.meaning[0].lower()}{field.meaning[1:]}")
        fields.append(field)
    return fields


def _option(field: Field, default: str | None) -> Any:
    """Values stay text, which the library reads, so that it takes numbers as people write them."""
    meaning = f"{field.meaning} Default: {default}." if default else field.meaning
    if field.type is FLAG:
        return Annotated[bool | None, typer.Option(help=meaning)]
    option = typer.Option(
        shell.option(field.name),
        metavar=field.name.upper() if field.type is CHOICE else field.type.placeholder,
        help=meaning,
        show_default=False,
        autocompletion=_COMPLETIONS.get(field.name) if field.type is LINK else None,
    )
    return Annotated[str | None, option]
