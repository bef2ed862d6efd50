"""Tunes tau against questions whose answers are known."""

from kgneo.calibration.curve import Calibration, Point, calibrate, store_tau
from kgneo.calibration.known import Known, read_known

__all__ = ["Calibration", "Known", "Point", "calibrate", "read_known", "store_tau"]
