"""Run checks in the desktop, once it is up."""

import os
import sys

from qgis.PyQt.QtCore import QTimer


def start():
    sys.path.append(os.environ["CHECKS_INSIDE"])
    try:
        import support

        support.run_checks()
    finally:
        os._exit(1)


QTimer.singleShot(0, start)
