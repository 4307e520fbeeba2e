"""What turns the cycle loops and the models' plain Python into machine code."""
