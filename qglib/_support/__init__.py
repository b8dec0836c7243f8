"""What the subjects share: checks of arguments, estimates of cost, and compilation."""
