"""The compiled episode loop. It advances sixteen seeds at once, one in each lane of a vector."""
