"""The Lab page: theory beside simulation."""
