from background import queue
from instruments import acquisition, connections, furnaces

queue.handler("instruments.test")(connections.carry_out_test)
queue.handler("instruments.measure")(acquisition.carry_out)
queue.handler("instruments.look_at_furnace")(furnaces.look)
