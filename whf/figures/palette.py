"""Colours that colour-blind readers can tell apart, on light and dark backgrounds alike.

The hues follow Okabe and Ito's palette, moved towards middle lightness.
"""

from whf import limits
from whf.model.events import zone_event

BLUE, ORANGE, GREEN, PINK = "#1F7FC4", "#E06C12", "#009E73", "#CC79A7"
GOLD, SKY, VIOLET, GREY = "#C9A000", "#56B4E9", "#8B6FD8", "#848C97"
COLOURS = (BLUE, ORANGE, GREEN, PINK, GOLD, SKY, VIOLET, GREY)
# From the highest zone down. None is the level's blue, the floor's orange or the lid's violet.
ZONE_COLOURS = tuple((GOLD, PINK, GREEN, GREY)[k % 4] for k in range(limits.ZONES))
EVENT_COLOURS = {
    "empty": ORANGE,
    "full": VIOLET,
    "full_before_empty": VIOLET,
    "empty_before_full": ORANGE,
    "either": GREEN,
} | {zone_event(k): hue for k, hue in enumerate(ZONE_COLOURS)}


def colour(index: int) -> str:
    """The colour of a state (or of any series), by position."""
    return COLOURS[index % len(COLOURS)]


def faded(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour[1:])
    return f"rgba({red},{green},{blue},{opacity:g})"
