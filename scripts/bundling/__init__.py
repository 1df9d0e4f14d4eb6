"""The steps of `bundle.py`. They run in the environment that is to be bundled."""
