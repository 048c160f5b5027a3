"""What a report will work out, checked before any work and before the slow imports."""

from dataclasses import replace

from graphinf.diffusion.model import parse_model
from graphinf.measures import attributes_needed, follow_time, parse_measures
from graphinf.report.options import ReportOptions
from graphinf.runtime import check_count
from graphinf.runtime.durations import check_length
from graphinf.runtime.specs import Spec


class ReportPlan:
    """The options with their specs parsed. Making one checks every name and number."""

    def __init__(self, options: ReportOptions) -> None:
        self.log = options.log_source() if options.names_a_log else None
        for name, number in {"k": options.k, "runs": options.runs}.items():
            if number is not None:
                check_count(name, number)
        if options.period is not None:
            check_length("period", options.period)
        self.period = options.period
        self.grouping = options
        self.k = options.k
        self.runs = options.runs
        self.fits_model = self.log is not None and options.model is None
        self.model = replace(Spec.parse("sir" if options.model is None else options.model), alias=None)
        self.measures = None if options.measures is None else parse_measures(options.measures)
        self.attributes = [*attributes_needed(self.measures or ()), *parse_model(self.model).attributes]
        self.attributes += options.group_attributes()
        self.needs_times = follow_time(self.measures or ()) or parse_model(self.model).follows_time
        self.needs_times |= self.period is not None
