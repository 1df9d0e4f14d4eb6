"""A scheme of your own: wmstudio roc --scheme own_scheme.py:Mine"""

import numpy as np

from wmcore.analysis import OwnScheme, Parameter


class Mine(OwnScheme):
    """Additive, with a Gaussian-tailed limiter

    Adds the pattern, and fades large coefficients out before it correlates, since they hold much
    host and no more mark. After A. Briassouli and M. G. Strintzis, "Locally optimum nonlinearities
    for DCT watermark detection", IEEE Transactions on Image Processing 13(12), 2004.
    """

    parameters = (Parameter("knee", "Where the fading begins, in units of σ", 0.2, 0.01, 10),)
    decision = "one-sided"
    takes_mask = True
    elementwise = True

    def embed(self, host, w):
        return host + self.amplitude * self.mask * w

    def terms(self, received, w):
        sizes, knee = np.abs(received), self.knee * self.host_sigma
        beyond = np.maximum(sizes - knee, 0) / self.host_sigma
        limited = np.minimum(sizes, knee) * np.exp(-(beyond**2) / 2)
        return np.sign(received) * limited * w
