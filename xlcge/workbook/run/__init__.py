"""What each button does, as a sequence of the other stages."""
