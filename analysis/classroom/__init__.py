"""The numbers behind the lessons, the guessing game and the class."""
