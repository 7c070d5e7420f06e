"""The registers, for a reader."""

from fleetrel.analysis.records.registers import ComponentList, VehicleList
from fleetrel.common.messages import Blank, Input, Mention, Message
from fleetrel.common.phrases import count
from fleetrel.output.document import Column, Document, Verdict, table


def vehicles_document(result: VehicleList) -> Document:
    retired = sum(vehicle.retired is not None for vehicle in result.vehicles)
    verdict = count(len(result.vehicles), "vehicle")
    if retired:
        verdict += f", {retired:,} of them retired"
    return [
        Verdict(
            f"{verdict}."
            if result.vehicles
            else Message("No vehicles yet. Enter one with ", Mention("vehicle add", Blank("NAME")), ".")
        ),
        table(
            "Vehicles",
            result.vehicles,
            ("vehicle", Column("Vehicle")),
            ("model", Column("Model")),
            ("unit", Column("Unit")),
            ("depot", Column("Depot")),
            ("in_service", Column("In service", "date")),
            ("retired", Column("Retired", "date")),
            ("original_parts", Column("Original parts")),
            ("annual_usage", Column("Annual usage", "reading")),
            (lambda vehicle: "; ".join(vehicle.aliases), Column("Also known as")),
        ),
    ]


def components_document(result: ComponentList) -> Document:
    none = Message("No components yet. Enter one with ", Mention("component add", Blank("NAME")), ".")
    document: Document = [
        Verdict(f"{count(len(result.components), 'component')}." if result.components else none),
        table(
            "Components",
            result.components,
            ("component", Column("Component")),
            ("system", Column("System", brief=False)),
            ("part_number", Column("Part number", brief=False)),
            ("part_cost", Column("Part cost", "money", result.currency)),
            ("quantity", Column("Quantity", "reading", brief=False)),
            (lambda component: "; ".join(component.positions), Column("Positions")),
            (lambda component: "; ".join(component.models), Column("Models", brief=False)),
            ("labor_hours", Column("Labor hours", "reading", brief=False)),
            ("failure_cost", Column("Failure cost", "money", result.currency)),
            ("preventive_cost", Column("Preventive cost", "money", result.currency)),
            ("lead_time_days", Column("Lead time", "reading", "days")),
            ("pack_size", Column("Pack size", "reading", brief=False)),
            ("min_reliability", Column("Min reliability", "share", brief=False)),
            (lambda component: "; ".join(component.aliases), Column("Also known as")),
            ("supplier", Column("Supplier", brief=False)),
            ("clock", Column("Clock", brief=False)),
            ("inspected", Column("Inspected", brief=False)),
        ),
    ]
    if result.components:
        document.append(
            Message(
                "Part numbers, suppliers and the other details are in ",
                Input("json"),
                " and in ",
                Input("output", Blank("FILE.xlsx")),
                ".",
            )
        )
    return document
