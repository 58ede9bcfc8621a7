"""How do Π± and Ψ± move with a switch time, c or the level, and does simulation agree?"""

from whf.ui import shell

shell.enter(__file__)
