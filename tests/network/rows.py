"""Rows of the input files of small networks. Day 0 is `AS_OF`."""

from datetime import timedelta

from tests.builders import AS_OF


def day(number):
    return AS_OF + timedelta(int(number))


def material(material_id, **columns):
    usual = {"unit": "EA", "unit_cost": 10, "order_cost": 50, "lead_time_days": 7}
    return {"material_id": material_id, **usual, "safety_stock": 0, **columns}


def lane(from_site_id, site_id, days, material_id="", **columns):
    ends = {"from_site_id": from_site_id, "site_id": site_id, "material_id": material_id}
    return ends | {"lead_time_days": days, **columns}


def counts(material_id, **by_site):
    return [
        {"material_id": material_id, "site_id": site, "counted_on": AS_OF, "quantity": quantity}
        for site, quantity in by_site.items()
    ]


def needed_once(quantity, on, **key):
    spans = [(0, on - 1, 0), (on, on, quantity), (on + 1, 400, 0)]
    return [
        key | {"period_start": day(first), "period_end": day(last), "quantity": amount}
        for first, last, amount in spans
    ]
