"""What is wrong with the aircraft itself. Each detector is a pure function in a file of its own."""
