"""What can go wrong. Each message is one sentence, fit to show to a user."""


class WatermarkError(Exception):
    """Base of every error that bad input or a failing disk can cause."""


class PictureError(WatermarkError):
    """A picture cannot be read or written, or cannot hold the mark."""


class SettingsError(WatermarkError):
    """A key, message, setting or combination of settings is impossible."""


class VerificationError(WatermarkError):
    """The mark could not be read back from the result, so nothing was saved."""
