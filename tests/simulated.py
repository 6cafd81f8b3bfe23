from instruments.drivers import DRIVERS
from instruments.simulation.laboratory import SimulatedLaboratory

BY_MODEL = {driver.model: driver for driver in DRIVERS.values()}


class Simulated(SimulatedLaboratory):
    """The simulated laboratory, reached through the real drivers and real PyVISA."""

    def __init__(self):
        super().__init__(speed=2000)
        self.drivers = []
        # At this speed a real plateau would be over within a test.
        for cell in self.world.cells.values():
            cell.plateau_h, cell.impurity_mk = float("inf"), 0
        for thermometer in self.world.thermometers.values():
            thermometer.strain_mk = 0

    def driver(self, name, address=None, **settings):
        wire = self.wires[name]
        driver_class = BY_MODEL[wire.device.model]
        unhurried = {"pause_s": 0, "period_s": 0, "poll_s": 0.001, "timeout_s": 20}
        if name == "eurotherm":
            unhurried["timeout_s"] = 2  # it waits this out twice after every error
        known = {k: v for k, v in unhurried.items() if hasattr(driver_class.Settings, k)}
        self.drivers.append(driver_class(address or wire.address, **known | settings))
        return self.drivers[-1]

    def put(self, name, place, hours=1):
        with self.world.lock:
            self.world.move(name, place)
            self.world.advance(3600 * hours)
        return self.world.thermometers[name]
