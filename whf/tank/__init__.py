"""A level held between an empty floor and an optional lid."""

from whf.tank.tank import EVENTS, Tank

__all__ = ["EVENTS", "Tank"]
