from background import queue
from instruments import connections, furnaces
from instruments.measuring import acquisition, scan_worker

queue.handler("instruments.test")(connections.carry_out_test)
queue.handler("instruments.measure")(acquisition.carry_out)
queue.handler("instruments.look_at_furnace")(furnaces.look)
queue.handler("instruments.scan")(scan_worker.carry_out)
