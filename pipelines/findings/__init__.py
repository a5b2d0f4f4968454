"""What pvte concludes, as data, and the words and tables for it."""
