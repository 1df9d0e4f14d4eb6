"""All that uses the pilots or the message.

The `reader` judges each guess by the `pilots`, follows a warp by `tracking`, and decodes. `bound`
turns its evidence into a false-alarm probability, `regions` outlines a mark that was read, and
`detector` gives the verdict.
"""
