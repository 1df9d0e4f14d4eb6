"""The scale under a heat map."""

from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QWidget

from wmstudio.gui.widgets.basics import ElidedLabel, label
from wmstudio.gui.widgets.layouts import row
from wmstudio.presenters import Scale


class ColourBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.caption = ElidedLabel("hint")
        self._low, self._ramp, self._high = label(), label(), label()
        self._ramp.setFixedSize(160, 12)
        self.setLayout(row(self._low, self._ramp, self._high, self.caption, grow=self.caption))
        self.hide()

    def show_scale(self, scale: Scale | None) -> None:
        self.setVisible(scale is not None)
        if scale:
            colours = scale.colours.tobytes()
            image = QImage(
                colours, len(scale.colours), 1, len(colours), QImage.Format.Format_RGB888
            )
            self._ramp.setPixmap(QPixmap.fromImage(image.scaled(self._ramp.size())))
            self._low.setText(f"{scale.low:.3g}")
            self._high.setText(f"{scale.high:.3g}")
            self.caption.setText(scale.caption)
