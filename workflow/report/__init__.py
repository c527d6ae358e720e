"""A job as a PDF for the customer, and its runs as a spreadsheet."""

from workflow.report.job_report import write_report as write_report
from workflow.report.spreadsheet import write_csv as write_csv

__all__: list[str] = []
