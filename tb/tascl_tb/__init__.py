"""The pyuvm bench, and the simulator builds that it runs on."""
