"""The headers and codes of other programs, around synthetic rows. None may need an option."""

import pytest

from fleetrel.ingest.layout.rules import Rules
from fleetrel.workshop.importing.files import import_files, kind_of
from tests.workshop.importing.vans import VISITS, codes, load, pad_changes, stored, write

US, DOTS = "{day:%m/%d/%Y}", "{day:%d.%m.%Y}"
# Each has, in some row for each change, the pads at a cost of 200; any other row must add neither pads nor cost.
EXPORTS = {
    "Fleetio import": (
        "vehicle_name|completed_at|amount|parts|labor|discount|tax1|meter_value|service_tasks|vendor_name|reference",
        f"{{van}}|{US}|200|80|120|0|0|{{km}}|Brake Pads Replacement|Corner Garage|R{{order}}",
    ),
    "Fleetio list": (
        "Vehicle|Vehicle VIN|Actual Completion Date|Started At|Repair Priority Class|Meter|Meter Unit|Secondary Meter|"
        "Service Tasks|Issues|Vendor|Parts Subtotal|Labor Subtotal|Total|Work Order|Created At",
        f"{{van}}|1FT{{van}}|{US}||Non-Scheduled|{{km:,}}|km||Brake Pads Replacement|"
        "Noise from wheel|Corner Garage|$80.00|"
        "$120.00|$200.00|#{order}|12/31/2025",
    ),
    "Fuelly": (
        "Type|MPG|Date|Time|Vehicle|Odometer|Filled Up|Cost/Gallon|Gallons|Total Cost|Gas Brand|Tags|Notes|Services",
        "Gas|30.1|{early}|9:10 AM|{van}|{early_km:,}|Full|$3.109|10.000|$31.09||||",
        "Service|0.0|{day}|9:10 AM|{van}|{km:,}||$0.000|0.000|$200.00||||Brake Pads, Tire Rotation",
    ),
    "Odoo": (
        "Date|Description|Service Type|Vehicle|Driver|Vendor|Notes|Odometer Value|Cost|Stage",
        "{day}|Front pads worn out|Brake Pad(s) Replacement|{van}|A Driver|Corner Garage||{km}.00|200.00|Done",
        "{early}|Pads|Brake Pad(s) Replacement|{van}|A Driver|Corner Garage||{early_km}.00|90.00|Cancelled",
    ),
    "Odoo field names": (
        "id|date|description|service_type_id|vehicle_id|purchaser_id|vendor_id|odometer|amount|state",
        "__export__.log_{order}|{day}|replaced brake pads|Repair and maintenance|{van}|A Driver|Garage|{km}|200|done",
    ),
    "ERPNext": (
        "ID|License Plate|Employee|Model|Date|Current Odometer value|Last Odometer Value|Fuel Qty|Fuel Price|"
        "ID (Service Details)|Service Item (Service Details)|Type (Service Details)|Frequency (Service Details)|"
        "Expense (Service Details)",
        "HR-VLOG-{order}|{van}|HR-EMP-1|Transit|{day}|{km}|{early_km}|0|0|a{order}|Brake Pad|Change|Mileage|200",
        "|||||||||b{order}|Brake Pad|Inspection|Monthly|0",
    ),
    "Maximo": (
        "WONUM|DESCRIPTION|ASSETNUM|LOCATION|WORKTYPE|STATUS|STATUSDATE|REPORTDATE|TARGSTARTDATE|ACTSTART|ACTFINISH|"
        "ACTLABHRS|ACTLABCOST|ACTMATCOST|ACTTOTALCOST|METERREADING|SITEID",
        "{order}|Replace brake pads|{van}|YARD|CM|CLOSE|2025-12-31|{early}|{early}|{day} 08:00|"
        "{day} 11:00|1.5|120|80|200|{km}|F",
        "1{order}|Replace brake pads|{van}|YARD|PM|CAN|2025-12-31|{early}|{early}|||0|0|0|0||F",
        "2{order}|Replace brake pads|{van}|YARD|PM|WAPPR|2025-12-31|{early}|{early}|||0|0|0|0||F",
    ),
    "Maximo labels": (
        "Work Order|Description|Location|Asset|Asset Description|Work Type|Status|Scheduled Start|Actual Start|"
        "Actual Finish|Odometer|Actual Total Cost",
        "{order}|Replace brake pads|YARD|{van}|Panel van with a tail lift|EM|COMP|{early}|{day}|{day}|{km}|200",
    ),
    "SAP PM": (
        "Order|Order Type|Notification|Created on|Description|Equipment|Description of technical object|System status|"
        "User status|Functional Loc.|TotalPlnndCosts|Total act.costs|Bas. start date|Basic fin. date|Counter reading",
        f"{{order}}|PM01|9{{order}}|01.01.2019|Replace brake pads|{{van}}|Panel van, long|"
        "TECO CNF  PRC  SETC|WCMP|FL-1|"
        f"150,00|200,00|{DOTS}|31.12.2025|{{km}}",
        "1{order}|PM02||01.01.2019|Replace brake pads|{van}|Panel van, long|CLSD DLFL NCMP|INIT|FL-1|150,00|0,00|"
        "{early:%d.%m.%Y}|31.12.2025|",
    ),
    "a city's job lines": (
        "Job ID|Year WO Completed|Unit No|WO No|WO Open Date|WO Completed Date|Work Order Location|Job Open Date|"
        "Job Reason|Job Reason Description|Completed Date|Job Code|Job Description|Labor Hours|Actual Labor Cost|"
        "Commercial Cost|Part Cost|Primary Meter|Job Status|Job WAC|WACDescription|Job System|System Description",
        "1{order}|2025|{van}|{order}|{day}|{day}|MAIN|{day}|B|BREAKDOWN / REPAIR|{day}|03-13-001|"
        "REPLACE Brake pads|1.5|"
        "$120.00|$0.00|$80.00|{km}|DON|03|REPLACE|13|Brakes",
        "2{order}|2025|{van}|{order}|{day}|{day}|MAIN|{day}|B|BREAKDOWN / REPAIR|{day}|02-13-001|INSPECT Brake pads|0|"
        "$0.00|$0.00|$0.00|{km}|DON|02|INSPECT|13|Brakes",
    ),
    "an invoice's lines": (
        "Invoice No|Invoice Date|Reg No|Mileage|Line Type|Item Description|Qty|Unit Price|Net Amount|VAT",
        "{order}|{day:%d-%b-%Y}|{van}|{km}|Part|BRAKE PADS SET|1|80|80|16",
        "{order}|{day:%d-%b-%Y}|{van}|{km}|Labour|Fit brake pads|2|60|120|24",
    ),
    "a parts store's issues": (
        "Issue Date|Fleet Number|Job Card|KM Reading|Part No|Part Description|Qty Issued|Rate|Value",
        "{day}|{van}|JC{order}|{km}|BP-1|Brake pads|1|200|200",
    ),
    "a mechanic's sheet": (
        "S/N|Date In|Date Out|Truck Reg.|Driver Name|Kms|Defect Reported|Work Carried Out|Mechanic|"
        "Amount (KES)|Next Service Km",
        "{order}|{day}|2025-12-31|{van}|A Driver|{km}|Clutch slips|brake pads changed|A Mechanic|200|999999",
    ),
    "a home-made log": (
        "When|Car|Km on clock|What|Where|Price",
        "{day}|{van}|{km}|new brake pads|Corner Garage|200",
    ),
    "parts beside the work": (
        "Vehicle ID|Service Date|Mileage|Service Type|Description|Parts Replaced|Cost|Next Service Date",
        "{van}|{day}|{km}|Repair|Noise from the front|Brake pads|200|2027-01-01",
    ),
    "work in the remarks": (
        "Vehicle|Date|Odometer|Type of Service|Cost|Remarks",
        "{van}|{day}|{km}|Repair|200|replaced brake pads",
    ),
    "a system beside the remarks": (
        "Unit|Date|Odometer|Category|Service|Total|Comments",
        "{van}|{day}|{km}|Chassis|Brakes|200|replaced brake pads",
    ),
    "headers that say nothing": (
        "Ref|Field2|Field3|Field4|Field5|Cost",
        "{order}|{van}|{day}|{km}|replaced brake pads|200",
    ),
    "a dealer's repair orders": (
        "RO Number|RO Open Date|VIN|Mileage In|Mileage Out|Complaint|Cause|Correction|Labor Sale|Parts Sale|RO Total",
        f"{{order}}|{US}|{{van}}|{{km}}|{{km}}|C/S SQUEAL|{'PADS WORN TO THE METAL, ' * 9}|"
        "REPLACED BRAKE PADS|120|80|200",
        f"{{order}}|{US}|{{van}}|{{km}}|{{km}}|||PERFORMED MULTI POINT INSPECTION|0|0|200",
    ),
    "an invoice's items": (
        "Invoice|Date|Registration|Odometer/Hours|Item|Quantity|Price|Net|Tax",
        "{order}|{day}|{van}|{km}|BRAKE PADS FRT|1|80|80|16",
        "{order}|{day}|{van}|{km}|Labour|2|60|120|24",
    ),
    "a city's tasks": (
        "EQUIPMENT_NUMBER|WORK_ORDER_ID|OPEN_DT|TASK_DESC|WAC_DESC|LTD_USAGE|TOT_COST",
        "{van}|{order}|{day}T00:00:00.000|FRONT BRAKE PADS|REPLACE NEW|{km}|200",
        "{van}|{order}|{day}T00:00:00.000|REAR BRAKE PADS|INSPECT|{km}|0",
    ),
    "a date in three columns, and fuel among the work": (
        "Vehicle ID|Odometer|Qty|Total Cost|Octane|Day|Month|Year|Record Desc",
        "{van}|{km}|0|200|0|{day.day}|{day.month}|{day.year}|Brake Pads",
        "{van}|{early_km}|40|60|95|{early.day}|{early.month}|{early.year}|Fuel Record",
    ),
    "numbered services": (
        "Vehicle|Date|Mileage|Service 1|Service 2|Service 3|$",
        "{van}|{day}|{km}|Oil change||Brake pads|200",
    ),
    "ticked services": (
        "Truck|Date|Odometer|Oil Changed|Brake Pads Replaced|Battery Replaced|Cost",
        "{van}|{day}|{km}|No|Yes|No|200",
    ),
    "a heading for each vehicle": (
        "Date|WO|Meter|Description|Cost",
        "Unit: {van} - Panel van||||",
        "{day}|{order}|{km}|replace brake pads|200",
    ),
    "the fuller of two amounts": (
        "Vehicle|Date|Odometer|Work Done|Custamt|Shopamt",
        "{van}|{day}|{km}|replace brake pads||200",
    ),
    "Russian": (
        "№ заказ-наряда|Дата открытия|Дата закрытия|Гос. номер|Пробег, км|Вид ремонта|Выполненные работы|Сумма|Статус",
        f"{{order}}|{DOTS}|31.12.2025|{{van}}|{{km}}|Текущий ремонт|Замена тормозных колодок|200|Закрыт",
    ),
}


@pytest.mark.parametrize("program", EXPORTS)
def test_an_export_gives_its_jobs_and_their_parts(db, program):
    result = load(db, *EXPORTS[program])
    jobs = stored(db, "job")
    spent = sum(job["cost"] or (job["parts_cost"] or 0) + (job["labor_cost"] or 0) for job in jobs)
    assert (pad_changes(db), len(jobs), spent) == (VISITS, 20, 4000), result.files[0].mapping
    assert ("dropped-column" in codes(result), kind_of("log.csv")) == (False, "events")


def test_a_citys_orders_name_no_part_and_keep_their_costs_and_kinds(db):
    header = (
        "UNIQUE_WORK_ORDER_NO|CREATE_DATE|WORK_ORDER_YR|JOB_TYPE|EQ_EQUIP_NO|WORK_ORDER_STATUS|METER_1_READING|"
        "DATETIME_OUT_SERVICE|DATETIME_OPEN|DATETIME_DUE|REAS_FOR_REPAIR_DESC|DEPT_EQUIP_DEPT_NAME|METER_1_LIFE_TOTAL|"
        "EQ_PARENT_EQUIP_NO|LABOR_COST|PARTS_COST|COMML_COST|TOTAL_COST"
    )
    row = f"A-{{order}}|{US}|2025|TYPE|{{van}}|CLOSED|{{km}}|{US}|{US} 07:30:00 AM|12/31/2025|"
    row += "NORMAL WEAR|Roads|1||120|80|50|250"
    result = load(db, header, row.replace("TYPE", "REPAIR"), "P" + row.replace("TYPE", "PM"))
    jobs = stored(db, "job")
    assert sorted({(job["vehicle"], job["date"], job["odometer"]) for job in jobs}) == VISITS
    assert sorted((job["kind"], job["cost"]) for job in jobs) == [("failure", 250)] * 20 + [("preventive", 250)] * 20
    assert (result.events, "no-parts" in codes(result)) == (0, True)


def test_lubelogger_keeps_one_vehicle_to_a_file(db):
    header = "Date|Odometer|Description|Notes|Cost|Tags|extrafield_Shop"
    write(header, f"{US}|{{km}}|Brake pads|ask about the clutch next time|$200.00||Corner Garage")
    result = import_files(db, "events", "log.csv", Rules(set={"vehicle": "V1"}))
    assert (result.jobs, result.new_components) == (20, ("brake pads",))


def test_lubeloggers_supplies_give_the_price_of_one(db, tmp_path):
    (tmp_path / "s.csv").write_text(
        "Date,PartNumber,PartSupplier,PartQuantity,Description,Notes,Cost,Tags\n"
        "1/15/2024,A,Shop,4,Air filter,,$50.00,\n3/20/2024,A,Shop,2,Air filter,,$26.00,\n"
    )
    assert codes(import_files(db, kind_of("s.csv"), "s.csv")) == ["price-divided"]
    assert [price["part_cost"] for price in stored(db, "price")] == [12.5, 13]


def test_drivvos_sections_give_readings_and_jobs(db, tmp_path):
    (tmp_path / "d.csv").write_text(
        '##Refuelling\n"Odometer (km)","Date","Fuel","Total cost","Volume","Second fuel",'
        '"Total cost","Volume","Reason","Notes"\n'
        '"1000.0","2024-01-06 08:00:00","Gasoline","60.125","40","","0","0","Work","trip to the coast"\n'
        '"1400.0","2024-01-13 08:00:00","Gasoline","61.418","40","","0","0","Work","new station"\n\n'
        '##Service\n"Odometer (km)","Date","Total cost","Type of service","Service location","Notes"\n'
        '"1500.0","2024-01-20 12:00:00","90","Oil Change","",""\n"1500.0","2024-01-20 12:00:00",'
        '"15","Air Filter","",""\n\n'
        '##Expense\n"Odometer (km)","Date","Total cost","Type of expense","Expense location","Reason","Notes"\n'
        '"1200.0","2024-01-09 08:00:00","900","Insurance","","",""\n\n'
    )
    result = import_files(db, "events", "d.csv", Rules(set={"vehicle": "V1"}))
    assert sorted(reading["odometer"] for reading in stored(db, "reading")) == [1000, 1200, 1400]
    assert (result.new_components, [job["cost"] for job in stored(db, "job")]) == (
        ("engine oil", "air filter"),
        [90, 15],
    )
