from background import queue
from calibration.observations import booking
from calibration.sprt.workflow import automatic, furnace_anneals, monte_carlo
from calibration.workflow import analysis

queue.handler("calibration.analyse")(analysis.carry_out)
queue.handler("calibration.book")(automatic.book)
queue.handler("calibration.book_anneal")(furnace_anneals.book)
queue.handler("calibration.monte_carlo")(monte_carlo.carry_out)
queue.handler("calibration.book_scan")(booking.book)
