"""What the Tank page computes.

`question` holds the tank and the event that are asked about, and `walls` describes its floor and
lid. `calls` lists what is asked of the library. `outlook` has the computations of several steps.
`supply` words the losses and the reliabilities, `service` the same under restrictions, and `stages`
the chance of reaching each zone. `bands` gives the triggers for drawing.
"""
