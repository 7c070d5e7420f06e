"""The columns of a log, and the headers under which other programs export them.

Among the headers are those of Fleetio, LubeLogger, Fuelly, Drivvo, Odoo, ERPNext, Maximo and SAP PM.
"""

from dataclasses import replace

from fleetrel.ingest.basics.column_specs import ColumnSpec
from fleetrel.ingest.columns.common_fields import (
    COMPONENT,
    DATE,
    LABOR_HOURS,
    ODOMETER,
    POSITION,
    QUANTITY,
    SUPPLIER,
    VEHICLE,
)

EVENT_FIELDS = (
    VEHICLE,
    COMPONENT,
    DATE,
    replace(ODOMETER, excusable=True),
    ColumnSpec(
        "text",
        also="work done, work performed, work carried out, work completed, work description, description of work, "
        "description of repair, job description, job done, job details, work details, repair description, "
        "repair details, repairs, repairs done, service description, service details, service performed, "
        "services performed, maintenance performed, maintenance description, correction, corrective action, "
        "action taken, resolution, remedy, rectification, parts replaced, parts used, parts fitted, short text, ktext, "
        "выполненные работы, описание работ, содержание работ, перечень работ, что сделано",
        perhaps="description, desc, details, work, job, summary, title, narrative, long description, описание, работы",
    ),
    ColumnSpec(
        "task",
        "text",
        also="tasks, task name, task description, service task, service tasks, services, service item, service name, "
        "included services, line description, operation short text, наименование работ, наименование работы",
        perhaps="service, service type, type of service, maintenance type, repair type, work type, job type, activity, "
        "operation, maintenance, repair, вид работ, работа, услуга",
    ),
    ColumnSpec(
        "complaint",
        also="complaints, nature of complaint, customer complaint, driver complaint, concern, problem, "
        "problem description, fault, fault description, defect, defect description, defects, symptom, issue, issues, "
        "issue description, work requested, reason for repair, жалоба, заявка, причина обращения",
    ),
    ColumnSpec(
        "kind",
        also="event kind, event type, вид события, тип события",
        perhaps="type, event, work type, job type, service type, maintenance type, repair type, order type, wo type, "
        "work order type, pm type, job class, repair class, repair priority class, auart, вид, тип, вид работ, "
        "тип работ, вид ремонта",
        choices={
            "failure": "failed, fail, breakdown, unplanned, unscheduled, corrective, corrective maintenance, "
            "emergency, отказ, поломка, внеплановая, внеплановый, внеплановая замена, аварийная, аварийный",
            "preventive": "preventative, pm, planned, scheduled, preventive maintenance, preventative maintenance, "
            "planned maintenance, scheduled maintenance, плановая, плановый, плановое, плановая замена, "
            "профилактика, то",
            "repair": "repaired, ремонт",
        },
    ),
    ColumnSpec("action", "text", also="action code, action type, work accomplished, действие, операция"),
    ColumnSpec(
        "status",
        "text",
        also="wo status, work order status, order status, job status, system status, repair status, статус",
        perhaps="state, stage, progress, состояние",
    ),
    ColumnSpec("line_type", "text", also="item type, cost type, charge type, entry type, record type, тип строки"),
    POSITION,
    replace(QUANTITY, perhaps="part quantity, part qty, qty issued, quantity issued, issued qty"),
    ColumnSpec(
        "parts_cost",
        also="part cost, cost parts, parts total, material cost, materials cost, стоимость запчастей, "
        "стоимость деталей, стоимость детали",
        perhaps="parts, parts subtotal, parts amount, parts sale, parts price, total parts, total parts cost, "
        "materials, actmatcost, actual material cost, запчасти",
    ),
    ColumnSpec(
        "labor_cost",
        also="labor total, cost labor, стоимость работ, стоимость работы",
        perhaps="labor, labor subtotal, labor amount, labor charge, labor sale, labor price, total labor, "
        "total labor cost, actlabcost, actual labor cost",
    ),
    ColumnSpec(
        "cost",
        also="total cost, job cost, repair cost, actual cost, стоимость, общая стоимость, затраты",
        perhaps="total, amount, total amount, order total, invoice total, invoice amount, grand total, total price, "
        "ro total, job total, wo total, total due, amount due, total payment due, "
        "acttotalcost, actual total cost, total act costs, total actual costs, costs, сумма, итого",
    ),
    ColumnSpec(
        "line_cost",
        "money",
        also="line amount, line total, line price, extended cost, extended price, ext cost, ext price, expense",
        sign="any",
    ),
    ColumnSpec(
        "unit_cost", "money", also="unit price, price each, cost each, цена за единицу", perhaps="цена", sign="any"
    ),
    replace(LABOR_HOURS, perhaps="actlabhrs, actual labor hours, total labor hours, actual work"),
    ColumnSpec(
        "downtime_hours",
        also="downtime, hours down, простой, время простоя",
        perhaps="downtime hrs user, breakdown duration, total downtime",
    ),
    ColumnSpec("mode", also="failure mode, вид отказа, характер отказа", perhaps="cause, причина, неисправность"),
    ColumnSpec(
        "note",
        also="notes, comment, comments, remark, remarks, примечание, примечания, комментарий",
        perhaps="description, описание",
        literal=True,
    ),
    ColumnSpec(
        "work_order",
        also="wo, wo no, work order no, work order id, ro no, repair order, job no, заказ-наряд, no заказ-наряда, "
        "наряд, номер наряда",
        perhaps="order, order no, order id, job id, job card, job card no, wo id, ro, invoice, invoice no, ticket, "
        "ticket no, service entry id, aufnr",
        literal=True,
    ),
    SUPPLIER,
)
