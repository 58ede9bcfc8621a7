"""The choices on screen that are not part of the problem, page by page."""

from dataclasses import dataclass, field

from whf import checks, limits
from whf.view.explore import ExploreView
from whf.view.learn import LearnView
from whf.view.methods import MethodsView
from whf.view.tank import TankView
from whf.view.what_if import WhatIfView


@dataclass(frozen=True)
class View:
    paths: int = 2_000
    seed: int = 1
    regime: int = 0  # the one open in the editor
    explore: ExploreView = field(default_factory=ExploreView)
    tank: TankView = field(default_factory=TankView)
    what_if: WhatIfView = field(default_factory=WhatIfView)
    learn: LearnView = field(default_factory=LearnView)
    methods: MethodsView = field(default_factory=MethodsView)

    def __post_init__(self) -> None:
        checks.count(self.paths, "The number of paths", 0, limits.DASHBOARD_PATHS)
        checks.count(self.seed, "The seed", 0, 2**32 - 1)
        checks.count(self.regime, "The regime being edited", 0, limits.REGIMES)
