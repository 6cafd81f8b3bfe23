from background import queue
from calibration.sprt.workflow import automatic, furnace_anneals, monte_carlo

queue.handler("calibration.book")(automatic.book)
queue.handler("calibration.book_anneal")(furnace_anneals.book)
queue.handler("calibration.monte_carlo")(monte_carlo.carry_out)
