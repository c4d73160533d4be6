"""The loop that fetches more output from a simulator until the answer is sure."""
