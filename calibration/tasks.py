from background import queue
from calibration.workflow import analysis, automatic, furnace_anneals

queue.handler("calibration.analyse")(analysis.carry_out)
queue.handler("calibration.book")(automatic.book)
queue.handler("calibration.book_anneal")(furnace_anneals.book)
