"""A unit is the whole of its text, or it is unknown."""

import numpy as np
import pandas as pd
import pytest

import whf
from tests.io.records.files import DAYS, HOURS, assert_record, flows, notes, read, table
from whf import ModelError
from whf.fitting import units
from whf.io.records.remarks import unit_in

SPELLINGS = {
    "m³/s": [
        "Q (m3/s)",
        "Q (m³·s⁻¹)",
        "Q [m3 s-1]",
        "Q m^3 s^-1",
        "Q (m**3/s)",
        "flow_m3s",
        "Q_m3_s",
    ]
    + ["Flow, cumecs", "Abfluss in m³/s", "Q (m3.s-1)", "Discharge (cubic metres per second)"]
    + ["Q ($m^{3}$/s)", "Q (m3/sec)", "Q [m3s-1]", "Débit (m3 / s)"],
    "ft³/s": ["flow_cfs", "Discharge, cubic feet per second (Mean)", "Q (ft^3/s)", "Q (cu ft/s)"],
    "L/s": ["Q (l/s)", "Q (L s⁻¹)", "Q (litres per second)"],
    "ML/day": ["Flow (Ml/d)", "Flow (ML/d)", "Flow (1000 m3/day)", "Flow (megalitres per day)"],
    "Mm³": ["V (million m3)", "V (10⁶ m³)", "V (hm3)", "Zufluss Mio. m3", "V (MCM)", "V (1e6 m3)"]
    + ["V (x10^6 m3)", "Inflow millions of m3", "V (million cubic meters)"],
    "ML": ["V (1000 m3)", "V ('000 m3)", "V (thousand m³)", "V (dam3)", "V (1,000 m3)"],
    "acre-ft": ["V (AF)", "V (acre-feet)", "V ac-ft"],
    "W/m²": ["GHI (W m⁻²)", "GHI (W/m^2)", "GHI [Wm-2]", "GHI W·m-2", "ghi_W/m2"],
    "kW": ["load_kW", "Load (K W)", "P (KW)", "P (kilowatts)", "Power in kW", "P (kWh/h)"],
    "kWh": ["use [kWh]", "E (kW h)", "E (kW·h)", "Energy kW h", "E (kW-hr)", "Import T1 KWH"],
    "MW": ["load_mw", "Load [MW] - Nowhere (XX)", "P (1000 kW)"],
    "Mbit/s": ["In (Mbps)", "In (Mbit/s)"],
    "MB/s": ["In (MBps)", "In (MB/s)"],
    "mm": ["Rain (mm)", "Regen (l/m²)"],
    "in": ["Rain (in)", "Rain (inches)"],
}
UNKNOWN = ["SW", "Level (m)", "Wind (m/s)", "Wind (km/h)", "Yield (kWh/kWp)", "Q (m3/s/km2/ha)"]
UNKNOWN += ["Flow x1000 (m3/s)", "Volume in thousands (m3)", "V (m3) (millions)", "E (kWh) per day"]
UNKNOWN += [
    "Price (EUR/MWh)",
    "price_eur_per_mwh",
    "Price EUR / MWh",
    "Sediment (kg m-3)",
    "V (mm3)",
]
UNKNOWN += [
    "Q (lakh m3)",
    "Q 250 m3/s",
    "Flow in",
    "P (kW) (MW)",
    "V (ml)",
    "CO2 g kWh",
    "Q (m3/s x 100)",
]


@pytest.mark.parametrize("unit", SPELLINGS)
def test_spellings(unit):
    assert {name: unit_in(name) for name in SPELLINGS[unit]} == dict.fromkeys(SPELLINGS[unit], unit)


def test_a_part_is_never_taken_for_the_whole():
    assert {name: unit_in(name) for name in UNKNOWN} == dict.fromkeys(UNKNOWN, "")


@pytest.mark.parametrize(
    ("name", "level_unit", "factor"),
    [
        ("Q (m³·s⁻¹)", "ML", 86.4),
        ("Q (10³ m³/s)", "ML", 86400),
        ("Q (10^-3 m3/s)", "m³", 86.4),
        ("V (million m3)", "ML", 1000),
        ("V (TAF)", "acre-ft", 1000),
        ("RH (in 0.1 mm)", "mm", 0.1),
        ("Rain (mm/h)", "mm", 24),
        ("Sun (J/cm2)", "MJ/m²", 0.01),
        ("Sun (MJ m-2 day-1)", "kWh/m²", 1 / 3.6),
        ("P (mW)", "Wh", 0.024),
    ],
)
def test_the_fit_has_the_right_size(name, level_unit, factor):
    fitted = whf.fit(read(table(DAYS, header=f"date,{name}")), level_unit=level_unit)
    assert fitted.record.to_numpy() == pytest.approx(factor * flows(80))


def test_a_rate_for_each_step_is_an_amount():
    months = pd.date_range("2001", periods=48, freq="MS")
    record = read(table(months, header="month,Inflow (ML/month)"))
    assert (record.attrs["unit"], record.attrs["meaning"]) == ("ML", "amount")
    assert read(table(months, header="month,Rain (mm/day)")).attrs["unit"] == "mm/day"


@pytest.mark.parametrize(
    ("above", "unit"),
    [
        ("# Units: m3/s", "m³/s"),
        ("Einheit;l/s".replace(";", ","), "L/s"),
        ("#CUNITm3/s|*|RINVAL-777|*|", "m³/s"),
        ("# flow = daily mean (in 0.1 m3/s)", "0.1 m3/s"),
        ("# Units: m3/s of sewage at 1000", ""),
        ("# Catchment area unit: km2", ""),
        ("# Units: m3/s\n# Values in thousands", ""),
        ("# Units: m3/s\n# Units: cfs", ""),
    ],
)
def test_a_unit_above_the_table(above, unit):
    assert read(f"{above}\n{table(DAYS)}").attrs["unit"] == unit


def test_one_stated_unit_is_not_given_to_each_of_several_columns():
    frame = pd.DataFrame({"date": DAYS, "flow": flows(80), "stage": flows(80) / 7})
    assert read("# Units: m3/s\n" + frame.to_csv(index=False), column="stage").attrs["unit"] == ""
    frame.insert(2, "unit", "m3/s")
    found = [
        read(frame.to_csv(index=False), column=name).attrs["unit"] for name in ("flow", "stage")
    ]
    assert found == ["m³/s", ""]


@pytest.mark.parametrize("between", [" ", "", ","])
@pytest.mark.parametrize(("small", "large"), [("W", "kW"), ("kWh", "MWh"), ("l/s", "m³/s")])
def test_units_on_each_row_are_converted_to_one(small, large, between):
    values = (flows(120) * 20).round()
    cells = [
        f"{x / 1000:g}{between}{large}" if x > 999 else f"{x:g}{between}{small}" for x in values
    ]
    header = "time,value" + ",unit" * (between == ",")
    record = read(table(HOURS, "%Y-%m-%d %H:%M", cells, header))
    np.testing.assert_allclose(record, values)
    assert record.attrs["unit"] == units.standard(small) and "converted" in notes(record)


@pytest.mark.parametrize(("one", "other"), [("kW", "kWh"), ("var", "kvar"), ("m3/s", "m")])
def test_units_that_do_not_convert_are_refused(one, other):
    cells = [f"{x} {one if k % 3 else other}" for k, x in enumerate(flows(80))]
    with pytest.raises(ModelError, match=f"cannot be converted to one: “{one}”, “{other}”"):
        read(table(DAYS, values=cells))


def test_a_flag_that_looks_like_a_unit_is_a_flag():
    cells = [f"{x} L" if k % 9 == 0 else x for k, x in enumerate(flows(80))]
    record = read(table(DAYS, values=cells, header="date,Q (m3/s)"))
    assert_record(record, DAYS)
    assert record.attrs["unit"] == "m³/s"


def test_a_person_may_name_any_unit():
    record = read(table(HOURS, "%Y-%m-%d %H:%M"), unit="requests/min")
    fitted = whf.fit(record, level_unit="requests")
    assert fitted.unit == "requests/hour" and fitted.mean == pytest.approx(60 * record.mean(), 1e-3)
    with pytest.raises(ModelError, match="not a known unit, level_unit is 'ML'"):
        whf.fit(record, level_unit="ML")
