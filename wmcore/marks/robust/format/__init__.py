"""What every release must read. A change here makes stored marks unreadable.

A message becomes a `frame` of bits, the `code` protects them, `keyed` scrambles them and adds the
pilots, `pattern` draws the result, and `layout` says how large it is on a picture.
"""
