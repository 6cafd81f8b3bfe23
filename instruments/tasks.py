from background import queue
from instruments import acquisition, connections, furnaces
from instruments.scanning import worker

queue.handler("instruments.test")(connections.carry_out_test)
queue.handler("instruments.measure")(acquisition.carry_out)
queue.handler("instruments.look_at_furnace")(furnaces.look)
queue.handler("instruments.scan")(worker.carry_out)
