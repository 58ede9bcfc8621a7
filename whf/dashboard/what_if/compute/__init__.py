"""What the What if page computes.

`choices` works out what the view asks for, and `calls` asks it of `whf.analysis`. `boxes` picks
the inputs in view, `effort` estimates the work, and `stating` and `wording` put the answers into
words.
"""
