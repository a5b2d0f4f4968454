"""From a study file and a command's choices to a frozen `Study`."""
