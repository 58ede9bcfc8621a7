"""Sizes beyond which input is refused before any work starts."""

STATES = 500
REGIMES = 10_000
GENERATOR_ENTRIES = 20_000_000  # states² × regimes
SCENARIO_ENTRIES = 60_000_000  # the same, over a file's model and all its variants
JUMP_KINDS = 8
JUMP_PHASES = 50  # in one kind: its `shape`
ZONES = 20
MAGNITUDE = 1e100  # of any number: products of three stay finite
POINTS = 10_000  # in a sweep, or a list of times or levels
LEVEL_VALUES = 5_000_000  # times × levels × starts, in a level distribution
PATHS = 100_000_000  # per start state

DASHBOARD_STATES = 60
DASHBOARD_REGIMES = 1_200
DASHBOARD_POINTS = 500
DASHBOARD_PATHS = 1_000_000

FILE_BYTES = 20_000_000  # an upload, a scenario file, an unpacked link or workbook
TABLE_CELLS = 1_000_000  # in an imported table
RECORD_BYTES = 100_000_000  # a record as text; as a workbook it has the limits above
RECORD_ROWS = 2_000_000  # with its gaps
NESTING = 12  # of brackets in a scenario
LINK_CHARACTERS = 30_000
LINK_ENTRIES = 200_000  # states² × regimes, in each model whose matrices a link spells out
VARIANTS = 12
TEXT_CHARACTERS = 2_000  # a name, a unit or a description
