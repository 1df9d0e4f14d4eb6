"""The library's file: its `schema`, opening the `database`, and the `queries`.

It stores pictures as bytes, and knows nothing of their pixels.
"""
