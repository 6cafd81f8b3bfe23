from background import queue
from calibration.workflow import analysis

queue.handler("calibration.analyse")(analysis.carry_out)
