"""The forms that set a job up, one to a file."""
