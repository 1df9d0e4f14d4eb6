"""Putting the mark into a picture. None of this is part of the stored format.

`tuning` chooses each `layer` and its gain, under a `mask` and a limit on `visibility`. `erasure`
takes an earlier mark out, and `embedder` joins the steps.
"""
