"""The Attack page: edit the marked picture and watch the detector."""
