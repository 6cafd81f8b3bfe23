from background import queue
from calibration import procedure
from calibration.observations import booking
from calibration.workflow import analysis

queue.handler("calibration.analyse")(analysis.carry_out)
queue.handler("calibration.book_scan")(booking.book)
procedure.modules_named("tasks")  # each registers its own as it is imported
