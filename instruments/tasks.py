from background import queue
from instruments import connections

queue.handler("instruments.test")(connections.carry_out_test)
