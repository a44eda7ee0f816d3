"""Everything on one machine: the embedded servers and the simulated fleet."""
