"""What model does my record give, and can I trust it?"""

from whf.ui import shell, state
from whf.ui.data import fields
from whf.ui.data.fit import show_fit
from whf.ui.data.record import show_record
from whf.ui.data.tank import show_tank

shell.enter(__file__)

fields.begin()
bench = state.session().bench
if show_record(bench) and show_fit(bench):
    show_tank(bench)
