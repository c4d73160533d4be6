"""The Learn pages: lessons, the model runner, the guessing game and the class."""
