"""The compiled episode loop. It advances 8 or 16 seeds at once, one in each lane of a vector."""
