"""Synchronisation: finding where the pattern lies, from the picture and the lattice alone.

The pilots later judge what is found here, which is fair only if they had no part in finding it. So
nothing here may import the key, its pilots or the message, and an import contract sees to that.

`views` holds the picture and its `residual` at each size. `search` gives the guesses in order: it
looks for `repeats`, if need be after `straightening` by a `raster` or by `quadrilaterals`, and
refines each guess by comparing the `tiles` with one another.
"""
