"""Each method's name and colour, and the axes that they are compared on."""

from whf.figures.palette import BLUE, GOLD, GREEN, GREY, ORANGE, PINK, VIOLET
from whf.studies.methods.accuracy import SIMULATION

COLOURS = {
    "gaver": ORANGE,
    "stehfest": PINK,
    "talbot": VIOLET,
    "euler": GOLD,
    "clock": GREEN,
    "grid": BLUE,
    SIMULATION: GREY,
}
NAMES = {method: method.title() for method in COLOURS} | {SIMULATION: "Monte Carlo"}

POWERS = {"type": "log", "exponentformat": "power", "minorloglabels": "none"}
DECADES = {"type": "log", "dtick": 1, "tickformat": ",~f"}
COUNTS = {"type": "log", "tickvals": [k * 10**n for n in range(3) for k in (1, 2, 5)]}
