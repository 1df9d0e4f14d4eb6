"""Which recorded picture a suspect shows, and exactly where.

`reduction` makes what is kept of an original, its `keypoints` go into the `index`, and `alignment`
lays a suspect over it. Fingerprints are tested on the result, which is fair only if they had no
part in it. So nothing here may import a mark or a key, and an import contract sees to that.
"""
