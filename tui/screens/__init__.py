"""The screens of a job, one to a file."""
