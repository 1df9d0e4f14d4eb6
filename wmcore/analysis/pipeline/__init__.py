"""One picture through every stage: transform, mask, mark, attack, statistic and ROC.

The Workbench, the Lab's host "end-to-end" and the bench all use these stages.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
