"""The model, its checks, and ways to describe one: by spells, a supply, or pipes and taps."""

from whf.model.events import Event, Sign, direction
from whf.model.jumps import Jumps
from whf.model.model import Model, carried_over, check_model, replace_checked
from whf.model.starts import USUAL, OneStart, Start
from whf.model.zones import Restriction, Zone

__all__ = [
    "USUAL",
    "Event",
    "Jumps",
    "Model",
    "OneStart",
    "Restriction",
    "Sign",
    "Start",
    "Zone",
    "carried_over",
    "check_model",
    "direction",
    "replace_checked",
]
