"""The library's file: its `schema`, opening the `database`, and the queries, by subject.

It stores pictures as bytes, and knows nothing of their pixels.
"""
