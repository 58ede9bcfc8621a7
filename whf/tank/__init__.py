"""A level held between an empty floor and an optional lid."""

from whf.tank.tank import Tank
from whf.tank.vessel import EVENTS

__all__ = ["EVENTS", "Tank"]
